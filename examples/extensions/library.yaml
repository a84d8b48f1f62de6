scenario: An asset goes from its author to the readers, and is withdrawn
only: [view, edit]
steps:
  - given:
      - { type: CreateTenant, admin: rosa }
      - { type: RegisterUser, user: lena }
      - { type: RegisterUser, user: carlos }
      - { type: RegisterUser, user: ada }
      - { type: CreateUnit, unit: science }
      - { type: CreateUnit, unit: physics, parent: science }
      - { type: AddUnitMember, unit: physics, user: ada }
  - actor: user:rosa
    given:
      - { type: AddRelation, resource: tenant:test, relation: librarian, to: user:lena }
  - actor: user:lena
    given:
      - { type: CreateResource, resource: library:media }
  - actor: user:lena
    given:
      - { type: CreateResource, resource: collection:optics, parent: library:media }
      - { type: AddRelation, resource: library:media, relation: contributor, to: user:carlos }
      - { type: AddRelation, resource: library:media, relation: reader, to: unit:science }
  - name: a draft is for its author and the curators
    actor: user:carlos
    given:
      - { type: CreateResource, resource: asset:prisms, parent: collection:optics }
    expect:
      asset:prisms:
        user:lena: [view, edit]
        user:carlos: [view, edit]
  - name: an author does not release their own
    actor: user:carlos
    given:
      - { type: ChangeResourceStatus, resource: asset:prisms, status: released }
    refused: PERMISSION_DENIED
  - name: released
    actor: user:lena
    given:
      - { type: ChangeResourceStatus, resource: asset:prisms, status: released }
    expect:
      asset:prisms:
        user:lena: [view, edit]
        user:carlos: [view]
        user:ada: [view]
  - name: withdrawn, and its author has moved on
    actor: user:lena
    given:
      - { type: ChangeResourceStatus, resource: asset:prisms, status: withdrawn }
      - { type: RemoveRelation, resource: library:media, relation: contributor, to: user:carlos }
    expect:
      asset:prisms:
        user:lena: [view, edit]
---
scenario: An open library is open to the tenant's active users, and to nobody else
only: [view, contribute]
steps:
  - given:
      - { type: CreateTenant, admin: rosa }
      - { type: RegisterUser, user: ada }
      - { type: RegisterUser, user: dev }
      - { type: DeactivateUser, user: dev }
      - { type: CreateResource, resource: library:media }
      - { type: CreateResource, resource: collection:optics, parent: library:media }
    expect:
      collection:optics: {}
  - given:
      - { type: SetFlag, resource: library:media, flag: open_to_all, enabled: true }
    expect:
      collection:optics:
        user:rosa: [view]
        user:ada: [view]
