scenario: A course opens to more people with each status
only: [view, edit]
steps:
  - name: in preparation
    given:
      - { type: CreateTenant, admin: rosa }
      - { type: RegisterUser, user: olga }
      - { type: RegisterUser, user: carlos }
      - { type: RegisterUser, user: ada }
      - { type: RegisterUser, user: priya }
      - { type: CreateUnit, unit: science }
      - { type: AssignOrganizationRole, user: priya, role: principal, unit: science }
      - { type: CreateCourse, course: algebra, unit: science }
      - { type: AssignCourseRole, course: algebra, role: owner, to: user:olga }
      - { type: AssignCourseRole, course: algebra, role: coach, to: user:carlos }
      - { type: AssignCourseRole, course: algebra, role: participant, to: user:ada }
    expect:
      course:algebra:
        user:olga: [view, edit]
        user:priya: [view]

  - name: in review
    given:
      - { type: ChangeCourseStatus, course: algebra, status: review }
    expect:
      course:algebra:
        user:olga: [view, edit]
        user:priya: [view]

  - name: in coach access
    given:
      - { type: ChangeCourseStatus, course: algebra, status: coach_access }
    expect:
      course:algebra:
        user:olga: [view, edit]
        user:priya: [view]
        user:carlos: [view]

  - name: published, with guests
    given:
      - { type: ChangeCourseStatus, course: algebra, status: published }
      - { type: SetCourseAccess, course: algebra, open: false, guests: true, clearances: [] }
    expect:
      course:algebra:
        user:olga: [view, edit]
        user:priya: [view]
        user:carlos: [view]
        user:ada: [view]
        guest:*: [view]

  - name: in the trash
    given:
      - { type: TrashCourse, course: algebra }
    expect:
      course:algebra:
        user:olga: [view]

---
scenario: Coaches and cleared authors get their own tools
steps:
  - given:
      - { type: CreateTenant, admin: rosa }
      - { type: RegisterUser, user: carlos }
      - { type: RegisterUser, user: arun }
      - { type: AssignOrganizationRole, user: arun, role: author }
      - { type: CreateGroup, group: first-years }
      - { type: AddGroupCoach, group: first-years, user: carlos }
      - { type: CreateCourse, course: algebra }
      - { type: LinkCourse, course: algebra, to: group:first-years }
      - { type: ChangeCourseStatus, course: algebra, status: published }
      - { type: SetCourseAccess, course: algebra, open: false, guests: false, clearances: [copy] }
    expect:
      course:algebra:
        user:carlos: [view, view_assessments, manage_assessments, view_coaching, manage_coaching, coach_attendance]
        user:arun: [view, copy, manage_files, manage_archive]

  - name: deactivated users hold nothing
    given:
      - { type: DeactivateUser, user: carlos }
      - { type: DeactivateUser, user: arun }
    expect:
      course:algebra: {}
