version: v2
clean: true
plugins:
  - local: [node, node_modules/ts-proto/protoc-gen-ts_proto]
    out: libs/infra/contract/src/generated
    opt:
      - onlyTypes=true
      - outputServices=none
      - useOptionals=messages
      - exportCommonSymbols=false
      - annotateFilesWithVersion=false
      - importSuffix=.js
