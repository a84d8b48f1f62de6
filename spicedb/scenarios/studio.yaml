scenario: Each studio role includes those before it, on a course or on a unit above it
only: [view_course, edit_course_content, publish_course_content, manage_course_team]
steps:
  - given:
      - { type: CreateTenant, admin: rosa }
      - { type: RegisterUser, user: olga }
      - { type: RegisterUser, user: carlos }
      - { type: RegisterUser, user: priya }
      - { type: RegisterUser, user: sam }
      - { type: CreateUnit, unit: science }
      - { type: CreateUnit, unit: mathematics, parent: science }
      - { type: AssignTenantRole, user: olga, role: course_creator }
      - { type: AssignStudioRole, role: auditor, to: user:priya, on: unit:science }

  - name: whoever creates a course is its admin
    actor: user:olga
    given:
      - { type: CreateStudioCourse, course: algebra, unit: mathematics }
  - actor: user:olga
    given:
      - { type: AssignStudioRole, role: editor, to: user:carlos, on: studio_course:algebra }
      - { type: AssignStudioRole, role: staff, to: user:sam, on: studio_course:algebra }
    expect:
      studio_course:algebra:
        user:priya: [view_course]
        user:carlos: [view_course, edit_course_content]
        user:sam: [view_course, edit_course_content, publish_course_content]
        user:olga: [view_course, edit_course_content, publish_course_content, manage_course_team]

  - name: staff cannot change the team
    actor: user:sam
    given:
      - { type: AssignStudioRole, role: admin, to: user:sam, on: studio_course:algebra }
    refused: PERMISSION_DENIED
