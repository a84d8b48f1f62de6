declare module 'snappyjs' {
  export function uncompress(compressed: Buffer, maxLength: number): Buffer;
}

declare module 'lz4js' {
  export function decompressBound(frame: Uint8Array): number;
  export function decompress(frame: Uint8Array): Uint8Array;
}
