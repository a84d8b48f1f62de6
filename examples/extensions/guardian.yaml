scenario: A guardian follows their own child, and no other
only: [view_student_data, view_progress]
steps:
  - given:
      - { type: CreateTenant, admin: office }
      - { type: RegisterUser, user: ada }
      - { type: RegisterUser, user: ben }
      - { type: RegisterUser, user: gina }
      - { type: RegisterUser, user: olga }
      - { type: SetBaseRole, user: olga, role: teacher }
      - { type: CreateModule, module: calculus }
      - { type: AssignTeacherRole, module: calculus, user: olga, role: owner }
      - { type: EnrollStudent, module: calculus, user: ada }
      - { type: EnrollStudent, module: calculus, user: ben }
  - name: nobody names themself a guardian
    actor: user:gina
    given:
      - { type: AddRelation, resource: person:ada, relation: guardian, to: user:gina }
    refused: PERMISSION_DENIED
  - name: the office does
    actor: user:office
    given:
      - { type: AddRelation, resource: person:ada, relation: guardian, to: user:gina }
    expect:
      person:ada:
        user:ada: [view_progress]
        user:gina: [view_progress]
      module_student:calculus/ada:
        user:olga: [view_student_data]
        user:gina: [view_student_data]
      module_student:calculus/ben:
        user:olga: [view_student_data]
  - name: the child comes of age
    actor: user:office
    given:
      - { type: SetFlag, resource: person:ada, flag: of_age, enabled: true }
    expect:
      module_student:calculus/ada:
        user:olga: [view_student_data]
  - name: the office cannot agree for her
    actor: user:office
    given:
      - { type: SetFlag, resource: person:ada, flag: shares_progress, enabled: true }
    refused: PERMISSION_DENIED
  - name: she agrees
    actor: user:ada
    given:
      - { type: SetFlag, resource: person:ada, flag: shares_progress, enabled: true }
    expect:
      module_student:calculus/ada:
        user:olga: [view_student_data]
        user:gina: [view_student_data]
  - name: a deactivated guardian sees nothing, though the extension never says so
    given:
      - { type: DeactivateUser, user: gina }
    expect:
      person:ada:
        user:ada: [view_progress]
      module_student:calculus/ada:
        user:olga: [view_student_data]
