scenario: A teacher holds what their role has, and a tutor sees only their own students
steps:
  - given:
      - { type: CreateTenant, admin: rosa }
      - { type: RegisterUser, user: carlos }
      - { type: RegisterUser, user: tomas }
      - { type: RegisterUser, user: ada }
      - { type: RegisterUser, user: ben }
      - { type: SetBaseRole, user: carlos, role: teacher }
      - { type: SetBaseRole, user: tomas, role: teacher }
      - { type: DefineTeacherRole, role: marker, permissions: [resolve_activity] }
      - { type: CreateModule, module: calculus }
      - { type: AssignTeacherRole, module: calculus, user: carlos, role: marker }
      - { type: EnrollStudent, module: calculus, user: ada }
      - { type: EnrollStudent, module: calculus, user: ben }
      - { type: CreateTag, tag: group-1 }
      - { type: AssignTag, tag: group-1, user: tomas, as: tutor }
      - { type: AssignTag, tag: group-1, user: ada, as: student }
    expect:
      module:calculus:
        user:carlos: [enter_teacher_pages, enter_student_pages, resolve_activity]
        user:tomas: [enter_teacher_pages, enter_student_pages, view_stats]
        user:ada: [enter_student_pages]
        user:ben: [enter_student_pages]
      module_student:calculus/ada:
        user:tomas: [view_student_data]
      module_student:calculus/ben: {}

  - name: an edit of the role reaches its holder, and tutor access ends with the enrollment
    given:
      - { type: DefineTeacherRole, role: marker, permissions: [view_student_data] }
      - { type: UnenrollStudent, module: calculus, user: ada }
    expect:
      module:calculus:
        user:carlos: [enter_teacher_pages, enter_student_pages, view_student_data]
        user:ben: [enter_student_pages]
      module_student:calculus/ada: {}
      module_student:calculus/ben:
        user:carlos: [view_student_data]
