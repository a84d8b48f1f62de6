# A grant's id is the one that ListGrants gives. It follows from the grant, here that ada is a member of group 7a.
scenario: A suspended grant gives nothing until it is resumed
only: [view]
steps:
  - given:
      - { type: CreateTenant, admin: rosa }
      - { type: RegisterUser, user: ada }
      - { type: CreateGroup, group: 7a }
      - { type: AddGroupMember, group: 7a, user: ada }
      - { type: CreateCourse, course: latin }
      - { type: LinkCourse, course: latin, to: group:7a }
      - { type: ChangeCourseStatus, course: latin, status: published }
    expect:
      course:latin:
        user:ada: [view]

  - name: suspended
    actor: user:rosa
    given:
      - { type: SuspendGrant, grant: Z3JvdXBfbWVtYmVyCTdhCWFkYQ }
    expect:
      course:latin: {}

  - name: nobody lifts their own suspension
    actor: user:ada
    given:
      - { type: ResumeGrant, grant: Z3JvdXBfbWVtYmVyCTdhCWFkYQ }
    refused: PERMISSION_DENIED

  - name: resumed
    actor: user:rosa
    given:
      - { type: ResumeGrant, grant: Z3JvdXBfbWVtYmVyCTdhCWFkYQ }
    expect:
      course:latin:
        user:ada: [view]
