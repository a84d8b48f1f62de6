# An invented university that uses all five policy areas. `hallpass serve --demo` loads it as tenant "demo";
# `hallpass apply examples/university.yaml -t <new tenant>` loads another copy.

# Directory. Rosa runs the tenant; Ada, Ben and Cleo study; Dev has left; the others are staff.
- { type: CreateTenant, admin: rosa }
- { type: RegisterUser, user: ada }
- { type: RegisterUser, user: ben }
- { type: RegisterUser, user: cleo }
- { type: RegisterUser, user: dev }
- { type: RegisterUser, user: olga }
- { type: RegisterUser, user: carlos }
- { type: RegisterUser, user: priya }
- { type: RegisterUser, user: tomas }
- { type: RegisterUser, user: mina }
- { type: RegisterUser, user: sam }
- { type: CreateUnit, unit: science }
- { type: CreateUnit, unit: mathematics, parent: science }
- { type: CreateUnit, unit: services }
- { type: AddUnitMember, unit: mathematics, user: olga }
- { type: AddUnitMember, unit: mathematics, user: carlos }
- { type: AddUnitMember, unit: services, user: sam }
- { type: CreateGroup, group: first-years }
- { type: AddGroupMember, group: first-years, user: ben }
- { type: AddGroupMember, group: first-years, user: cleo }

# Courses. Algebra is published, topology is in review, and anyone may look at the open day.
- { type: AssignOrganizationRole, user: priya, role: principal, unit: science }
- { type: CreateCourse, course: algebra, unit: mathematics }
- { type: AssignCourseRole, course: algebra, role: owner, to: 'user:olga' }
- { type: AssignCourseRole, course: algebra, role: coach, to: 'user:carlos' }
- { type: AssignCourseRole, course: algebra, role: participant, to: 'user:ada' }
- { type: AssignCourseRole, course: algebra, role: participant, to: 'user:dev' }
- { type: LinkCourse, course: algebra, to: 'group:first-years' }
- { type: ChangeCourseStatus, course: algebra, status: published }
- { type: CreateCourse, course: topology, unit: mathematics }
- { type: AssignCourseRole, course: topology, role: owner, to: 'user:olga' }
- { type: AssignCourseRole, course: topology, role: coach, to: 'user:carlos' }
- { type: AssignCourseRole, course: topology, role: participant, to: 'user:ada' }
- { type: ChangeCourseStatus, course: topology, status: review }
- { type: CreateCourse, course: open-day }
- { type: SetCourseAccess, course: open-day, open: true, guests: true, clearances: [] }
- { type: ChangeCourseStatus, course: open-day, status: published }
- { type: DeactivateUser, user: dev }

# Modules. Olga teaches calculus to three students; Tomas tutors two of them.
- { type: SetBaseRole, user: olga, role: teacher }
- { type: SetBaseRole, user: carlos, role: teacher }
- { type: SetBaseRole, user: tomas, role: teacher }
- { type: DefineTeacherRole, role: marker, permissions: [view_stats, resolve_activity] }
- { type: CreateModule, module: calculus }
- { type: AssignTeacherRole, module: calculus, user: olga, role: owner }
- { type: AssignTeacherRole, module: calculus, user: carlos, role: marker }
- { type: EnrollStudent, module: calculus, user: ada }
- { type: EnrollStudent, module: calculus, user: ben }
- { type: EnrollStudent, module: calculus, user: cleo }
- { type: CreateTag, tag: tutor-group-1 }
- { type: AssignTag, tag: tutor-group-1, user: tomas, as: tutor }
- { type: AssignTag, tag: tutor-group-1, user: ada, as: student }
- { type: AssignTag, tag: tutor-group-1, user: ben, as: student }

# Tutorials. Safety training is live for the faculty of science; onboarding is still a draft.
- { type: CreateFolder, folder: safety }
- { type: AddFolderAdmin, folder: safety, to: 'user:mina' }
- { type: AddFolderUnit, folder: safety, unit: science }
- { type: ChangeFolderStatus, folder: safety, status: approved }
- { type: CreateTutorial, tutorial: fire-drill, folder: safety }
- { type: CreateLesson, lesson: exits, tutorial: fire-drill }
- { type: CreateSection, section: exit-map, lesson: exits }
- { type: EnrollInTutorial, tutorial: fire-drill, user: ada }
- { type: ChangeTutorialStatus, tutorial: fire-drill, status: approved }
- { type: CreateTutorial, tutorial: old-lab-rules, folder: safety }
- { type: ChangeTutorialStatus, tutorial: old-lab-rules, status: expired }
- { type: CreateFolder, folder: onboarding }
- { type: AddFolderAdmin, folder: onboarding, to: 'user:mina' }
- { type: CreateTutorial, tutorial: first-week, folder: onboarding }
- { type: EnrollInTutorial, tutorial: first-week, user: ada }
- { type: ChangeTutorialStatus, tutorial: first-week, status: approved }

# Quality. Mina manages the services unit, and so Sam on its help desk.
- { type: CreateTeam, team: help-desk, unit: services }
- { type: AddTeamMember, team: help-desk, user: sam }
- { type: AssignManager, user: mina, of: 'unit:services' }
- { type: CreateQualityRecord, kind: evaluation, id: sam-autumn, about: sam }

# Studio. Olga runs the online algebra course, Carlos edits it, and Priya audits the whole faculty.
- { type: CreateStudioCourse, course: 'course-v1:Demo+ALG101+2027', unit: mathematics }
- { type: AssignStudioRole, role: admin, to: 'user:olga', on: 'studio_course:course-v1:Demo+ALG101+2027' }
- { type: AssignStudioRole, role: editor, to: 'user:carlos', on: 'studio_course:course-v1:Demo+ALG101+2027' }
- { type: AssignStudioRole, role: auditor, to: 'user:priya', on: 'unit:science' }
