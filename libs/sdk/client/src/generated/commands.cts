// Generated from the command classes by `npm run generate`.

export interface CommandFields {
  /** Records SystemAdminAppointed. An actor needs `manage_system_admins` on the platform. */
  AppointSystemAdmin: { systemAdmin: string };
  /** Records TenantCreated. An actor needs `create_tenant` on the platform. */
  CreateTenant: { admin: string };
  /** Records TenantDeleted. An actor needs `delete` on the tenant. */
  DeleteTenant: Record<never, never>;
  /** Records SystemAdminDismissed. An actor needs `manage_system_admins` on the platform. */
  DismissSystemAdmin: { systemAdmin: string };
  /** Records TenantRoleAssigned. An actor needs `administer` on the tenant. */
  AssignTenantRole: {
    user: string;
    role: 'tenant_admin' | 'superuser' | 'global_staff' | 'course_creator';
    claim?: string;
    startsAt?: string;
    endsAt?: string;
  };
  /** Records UserDeactivated. An actor needs `administer` on the tenant. */
  DeactivateUser: { user: string; startsAt?: string };
  /** Records UserReactivated. An actor needs `administer` on the tenant. */
  ReactivateUser: { user: string };
  /** Records UserRegistered. An actor needs `administer` on the tenant. */
  RegisterUser: { user: string };
  /** Records TenantRoleUnassigned. An actor needs `administer` on the tenant. */
  UnassignTenantRole: {
    user: string;
    role: 'tenant_admin' | 'superuser' | 'global_staff' | 'course_creator';
    claim?: string;
  };
  /** Records UnitMemberAdded. An actor needs `administer` on the tenant. */
  AddUnitMember: { unit: string; user: string; claim?: string; startsAt?: string; endsAt?: string };
  /** Records ManagerAssigned. An actor needs `administer` on the tenant. */
  AssignManager: {
    user: string;
    of: `unit:${string}` | `team:${string}`;
    claim?: string;
    startsAt?: string;
    endsAt?: string;
  };
  /** Records UnitCreated. An actor needs `administer` on the tenant. */
  CreateUnit: { unit: string; parent?: string };
  /** Records UnitDeleted. An actor needs `administer` on the tenant. */
  DeleteUnit: { unit: string };
  /** Records UnitMoved. An actor needs `administer` on the tenant. */
  MoveUnit: { unit: string; parent?: string };
  /** Records UnitMemberRemoved. An actor needs `administer` on the tenant. */
  RemoveUnitMember: { unit: string; user: string; claim?: string };
  /** Records ManagerUnassigned. An actor needs `administer` on the tenant. */
  UnassignManager: { user: string; of: `unit:${string}` | `team:${string}`; claim?: string };
  /** Records TeamMemberAdded. An actor needs `administer` on the tenant. */
  AddTeamMember: { team: string; user: string; claim?: string; startsAt?: string; endsAt?: string };
  /** Records TeamCreated. An actor needs `administer` on the tenant. */
  CreateTeam: { team: string; unit?: string };
  /** Records TeamDeleted. An actor needs `administer` on the tenant. */
  DeleteTeam: { team: string };
  /** Records TeamMoved. An actor needs `administer` on the tenant. */
  MoveTeam: { team: string; unit?: string };
  /** Records TeamMemberRemoved. An actor needs `administer` on the tenant. */
  RemoveTeamMember: { team: string; user: string; claim?: string };
  /** Records GroupCoachAdded. An actor needs `administer` on the tenant. */
  AddGroupCoach: { group: string; user: string; claim?: string; startsAt?: string; endsAt?: string };
  /** Records GroupMemberAdded. An actor needs `administer` on the tenant, or (`manage_tutorial_groups` on the tenant, and the group tutorials_admin or tutorials_users). */
  AddGroupMember: { group: string; user: string; claim?: string; startsAt?: string; endsAt?: string };
  /** Records GroupCreated. An actor needs `administer` on the tenant. */
  CreateGroup: { group: string };
  /** Records GroupDeleted. An actor needs `administer` on the tenant. */
  DeleteGroup: { group: string };
  /** Records GroupCoachRemoved. An actor needs `administer` on the tenant. */
  RemoveGroupCoach: { group: string; user: string; claim?: string };
  /** Records GroupMemberRemoved. An actor needs `administer` on the tenant, or (`manage_tutorial_groups` on the tenant, and the group tutorials_admin or tutorials_users). */
  RemoveGroupMember: { group: string; user: string; claim?: string };
  /** Records QualityRecordCreated. An actor needs `create_<kind>` on the person. */
  CreateQualityRecord: { kind: 'evaluation' | 'coaching_session' | 'report'; id: string; about: string };
  /** Records QualityRecordDeleted. An actor needs `delete` on the record. */
  DeleteQualityRecord: { kind: 'evaluation' | 'coaching_session' | 'report'; id: string };
  /** Records OrganizationRoleAssigned. An actor needs `administer` on the tenant. */
  AssignOrganizationRole: {
    user: string;
    role:
      | 'administrator'
      | 'resource_manager'
      | 'principal'
      | 'author'
      | 'line_manager'
      | 'lesson_manager'
      | 'curriculum_manager';
    unit?: string;
    claim?: string;
    startsAt?: string;
    endsAt?: string;
  };
  /** Records OrganizationRoleUnassigned. An actor needs `administer` on the tenant. */
  UnassignOrganizationRole: {
    user: string;
    role:
      | 'administrator'
      | 'resource_manager'
      | 'principal'
      | 'author'
      | 'line_manager'
      | 'lesson_manager'
      | 'curriculum_manager';
    unit?: string;
    claim?: string;
  };
  /** Records CourseRoleAssigned. An actor needs `manage_members` on the course. */
  AssignCourseRole: {
    course: string;
    role: 'owner' | 'coach' | 'participant';
    to: `user:${string}` | `group:${string}` | `team:${string}`;
    claim?: string;
    startsAt?: string;
    endsAt?: string;
  };
  /** Records CourseStatusChanged. An actor needs `change_status` on the course. */
  ChangeCourseStatus: {
    course: string;
    status: 'preparation' | 'review' | 'coach_access' | 'published' | 'finished' | 'trash';
    startsAt?: string;
  };
  /** Records CourseCreated. An actor needs `create_course` on the unit if one is given, else on the tenant. */
  CreateCourse: { course: string; unit?: string };
  /** Records CourseLinked. An actor needs `manage_members` on the course. */
  LinkCourse: {
    course: string;
    to: `group:${string}` | `curriculum:${string}`;
    claim?: string;
    startsAt?: string;
    endsAt?: string;
  };
  /** Records CourseMoved. An actor needs `change_status` on the course, and `create_course` where the course is now, and `create_course` on the unit if one is given, else on the tenant. */
  MoveCourse: { course: string; unit?: string };
  /** Records CoursePurged. An actor needs `purge` on the course. */
  PurgeCourse: { course: string };
  /** Records CourseRestored. An actor needs `restore` on the course. */
  RestoreCourse: { course: string };
  /** Records CourseAccessSet. An actor needs `change_status` on the course. */
  SetCourseAccess: {
    course: string;
    open: boolean;
    guests: boolean;
    clearances: readonly ('reference' | 'copy' | 'export')[];
  };
  /** Records CourseTrashed. An actor needs `delete` on the course. */
  TrashCourse: { course: string };
  /** Records CourseRoleUnassigned. An actor needs `manage_members` on the course. */
  UnassignCourseRole: {
    course: string;
    role: 'owner' | 'coach' | 'participant';
    to: `user:${string}` | `group:${string}` | `team:${string}`;
    claim?: string;
  };
  /** Records CourseUnlinked. An actor needs `manage_members` on the course. */
  UnlinkCourse: { course: string; to: `group:${string}` | `curriculum:${string}`; claim?: string };
  /** Records CurriculumRoleAssigned. An actor needs `administer` on the tenant, or (`may_manage_curricula` on the tenant, and a user other than the actor). */
  AssignCurriculumRole: {
    curriculum: string;
    user: string;
    role: 'owner' | 'coach' | 'participant' | 'class_teacher';
    claim?: string;
    startsAt?: string;
    endsAt?: string;
  };
  /** Records CurriculumCreated. An actor needs `administer` on the tenant, or `may_manage_curricula` on the tenant. */
  CreateCurriculum: { curriculum: string; parent?: string };
  /** Records CurriculumDeleted. An actor needs `administer` on the tenant, or `may_manage_curricula` on the tenant. */
  DeleteCurriculum: { curriculum: string };
  /** Records CurriculumRoleUnassigned. An actor needs `administer` on the tenant, or (`may_manage_curricula` on the tenant, and a user other than the actor). */
  UnassignCurriculumRole: {
    curriculum: string;
    user: string;
    role: 'owner' | 'coach' | 'participant' | 'class_teacher';
    claim?: string;
  };
  /** Records StudioRoleAssigned. An actor needs `may_assign_studio_roles` on what `on` names, or `administer` on the tenant. */
  AssignStudioRole: {
    role: 'auditor' | 'editor' | 'staff' | 'admin';
    to: `user:${string}` | `group:${string}` | `team:${string}`;
    on: `studio_course:${string}` | `unit:${string}` | `tenant:${string}`;
    claim?: string;
    startsAt?: string;
    endsAt?: string;
  };
  /** Records StudioCourseCreated. An actor needs `create_studio_course` on the tenant. */
  CreateStudioCourse: { course: string; unit?: string };
  /** Records StudioCourseDeleted. An actor needs no actor (only a system of record may). */
  DeleteStudioCourse: { course: string };
  /** Records StudioRoleUnassigned. An actor needs `may_assign_studio_roles` on what `on` names, or `administer` on the tenant. */
  UnassignStudioRole: {
    role: 'auditor' | 'editor' | 'staff' | 'admin';
    to: `user:${string}` | `group:${string}` | `team:${string}`;
    on: `studio_course:${string}` | `unit:${string}` | `tenant:${string}`;
    claim?: string;
  };
  /** Records BaseRoleSet. An actor needs `enter_admin_pages` on the tenant, or `administer` on the tenant. */
  SetBaseRole: { user: string; role: 'student' | 'teacher' | 'admin' };
  /** Records TagAssigned. An actor needs `enter_admin_pages` on the tenant, or `administer` on the tenant. */
  AssignTag: { tag: string; user: string; as: 'student' | 'tutor'; claim?: string; startsAt?: string; endsAt?: string };
  /** Records TagCreated. An actor needs `enter_admin_pages` on the tenant, or `administer` on the tenant. */
  CreateTag: { tag: string };
  /** Records TagDeleted. An actor needs `enter_admin_pages` on the tenant, or `administer` on the tenant. */
  DeleteTag: { tag: string };
  /** Records TagUnassigned. An actor needs `enter_admin_pages` on the tenant, or `administer` on the tenant. */
  UnassignTag: { tag: string; user: string; as: 'student' | 'tutor'; claim?: string };
  /** Records TeacherRoleDefined. An actor needs `enter_admin_pages` on the tenant, or `administer` on the tenant. */
  DefineTeacherRole: {
    role: string;
    permissions: readonly (
      | 'enroll_students'
      | 'enroll_teachers'
      | 'edit_content'
      | 'resolve_activity'
      | 'view_stats'
      | 'view_survey_stats'
      | 'view_student_data'
      | 'moderate_submissions'
    )[];
    description?: string;
  };
  /** Records TeacherRoleDeleted. An actor needs `enter_admin_pages` on the tenant, or `administer` on the tenant. */
  DeleteTeacherRole: { role: string };
  /** Records TeacherRoleAssigned. An actor needs `enter_admin_pages` on the tenant, or (`enroll_teachers` on the module, and a user other than the actor, and no moderate_submissions in the new role or the old, and on the module every permission of the new role and the old). */
  AssignTeacherRole: { module: string; user: string; role: string; claim?: string; startsAt?: string; endsAt?: string };
  /** Records ModuleCreated. An actor needs `create_module` on the tenant. */
  CreateModule: { module: string };
  /** Records ModuleDeleted. An actor needs `enter_admin_pages` on the tenant. */
  DeleteModule: { module: string };
  /** Records StudentEnrolled. An actor needs `enter_admin_pages` on the tenant, or `enroll_students` on the module. */
  EnrollStudent: { module: string; user: string; claim?: string; startsAt?: string; endsAt?: string };
  /** Records TeacherRoleUnassigned. An actor needs `enter_admin_pages` on the tenant, or (`enroll_teachers` on the module, and a user other than the actor, and no moderate_submissions in the new role or the old, and on the module every permission of the new role and the old). */
  UnassignTeacherRole: { module: string; user: string; claim?: string };
  /** Records StudentUnenrolled. An actor needs `enter_admin_pages` on the tenant, or `enroll_students` on the module. */
  UnenrollStudent: { module: string; user: string; claim?: string };
  /** Records TutorialPermissionGranted. An actor needs `may_grant_tutorial_permissions` on the tenant. */
  GrantTutorialPermission: {
    permission:
      | 'view_folder'
      | 'add_folder'
      | 'change_folder'
      | 'delete_folder'
      | 'view_course'
      | 'add_course'
      | 'change_course'
      | 'delete_course'
      | 'view_lesson'
      | 'add_lesson'
      | 'change_lesson'
      | 'delete_lesson'
      | 'view_enrollment'
      | 'add_enrollment'
      | 'change_enrollment'
      | 'delete_enrollment'
      | 'view_lessonprogress'
      | 'change_lessonprogress'
      | 'delete_lessonprogress'
      | 'view_system_objects'
      | 'change_system_objects';
    to: `user:${string}` | `group:${string}` | `team:${string}`;
    claim?: string;
    startsAt?: string;
    endsAt?: string;
  };
  /** Records TutorialPermissionRevoked. An actor needs `may_grant_tutorial_permissions` on the tenant. */
  RevokeTutorialPermission: {
    permission:
      | 'view_folder'
      | 'add_folder'
      | 'change_folder'
      | 'delete_folder'
      | 'view_course'
      | 'add_course'
      | 'change_course'
      | 'delete_course'
      | 'view_lesson'
      | 'add_lesson'
      | 'change_lesson'
      | 'delete_lesson'
      | 'view_enrollment'
      | 'add_enrollment'
      | 'change_enrollment'
      | 'delete_enrollment'
      | 'view_lessonprogress'
      | 'change_lessonprogress'
      | 'delete_lessonprogress'
      | 'view_system_objects'
      | 'change_system_objects';
    to: `user:${string}` | `group:${string}` | `team:${string}`;
    claim?: string;
  };
  /** Records FolderAdminAdded. An actor needs `manage_access` on the folder. */
  AddFolderAdmin: {
    folder: string;
    to: `user:${string}` | `group:${string}` | `team:${string}`;
    claim?: string;
    startsAt?: string;
    endsAt?: string;
  };
  /** Records FolderTeamMemberAdded. An actor needs `manage_access` on the folder. */
  AddFolderTeamMember: {
    folder: string;
    to: `user:${string}` | `group:${string}` | `team:${string}`;
    claim?: string;
    startsAt?: string;
    endsAt?: string;
  };
  /** Records FolderUnitAdded. An actor needs `manage_access` on the folder. */
  AddFolderUnit: { folder: string; unit: string; claim?: string; startsAt?: string; endsAt?: string };
  /** Records FolderStatusChanged. An actor needs `change` on the folder. */
  ChangeFolderStatus: {
    folder: string;
    status: 'draft' | 'in_review' | 'approved' | 'expired' | 'archived';
    startsAt?: string;
  };
  /** Records FolderCreated. An actor needs `add_folder` on the tenant, and `may_change_system_objects` on the tenant if `system` is set. */
  CreateFolder: { folder: string; visibility?: 'normal' | 'protected'; system?: boolean };
  /** Records FolderDeleted. An actor needs `delete` on the folder, and `may_change_system_objects` on the tenant if the folder holds a system tutorial. */
  DeleteFolder: { folder: string };
  /** Records FolderAdminRemoved. An actor needs `manage_access` on the folder. */
  RemoveFolderAdmin: { folder: string; to: `user:${string}` | `group:${string}` | `team:${string}`; claim?: string };
  /** Records FolderTeamMemberRemoved. An actor needs `manage_access` on the folder. */
  RemoveFolderTeamMember: {
    folder: string;
    to: `user:${string}` | `group:${string}` | `team:${string}`;
    claim?: string;
  };
  /** Records FolderUnitRemoved. An actor needs `manage_access` on the folder. */
  RemoveFolderUnit: { folder: string; unit: string; claim?: string };
  /** Records FolderVisibilitySet. An actor needs `manage_access` on the folder. */
  SetFolderVisibility: { folder: string; visibility: 'normal' | 'protected' };
  /** Records TutorialAdminAdded. An actor needs `manage_access` on the tutorial. */
  AddTutorialAdmin: {
    tutorial: string;
    to: `user:${string}` | `group:${string}` | `team:${string}`;
    claim?: string;
    startsAt?: string;
    endsAt?: string;
  };
  /** Records TutorialStatusChanged. An actor needs `change` on the tutorial. */
  ChangeTutorialStatus: {
    tutorial: string;
    status: 'draft' | 'in_review' | 'approved' | 'expired' | 'archived';
    startsAt?: string;
  };
  /** Records TutorialCreated. An actor needs `add_tutorial` on the folder, and `may_change_system_objects` on the tenant if `system` is set. */
  CreateTutorial: {
    tutorial: string;
    folder: string;
    visibility?: 'normal' | 'protected' | 'inherit';
    system?: boolean;
  };
  /** Records TutorialDeleted. An actor needs `delete` on the tutorial. */
  DeleteTutorial: { tutorial: string };
  /** Records TutorialMoved. An actor needs `manage_access` on the tutorial, and `manage_access` on its present folder, and `add_tutorial` on the folder. */
  MoveTutorial: { tutorial: string; folder: string };
  /** Records TutorialAdminRemoved. An actor needs `manage_access` on the tutorial. */
  RemoveTutorialAdmin: {
    tutorial: string;
    to: `user:${string}` | `group:${string}` | `team:${string}`;
    claim?: string;
  };
  /** Records TutorialVisibilitySet. An actor needs `manage_access` on the tutorial. */
  SetTutorialVisibility: { tutorial: string; visibility: 'normal' | 'protected' | 'inherit' };
  /** Records LessonCreated. An actor needs `add_lesson` on the tutorial. */
  CreateLesson: { lesson: string; tutorial: string; parent?: string };
  /** Records SectionCreated. An actor needs `change` on the lesson. */
  CreateSection: { section: string; lesson: string };
  /** Records LessonDeleted. An actor needs `delete` on the lesson. */
  DeleteLesson: { lesson: string };
  /** Records SectionDeleted. An actor needs `delete` on the section. */
  DeleteSection: { section: string };
  /** Records EnrolledInTutorial. An actor needs (`add_enrollment` on the tutorial, or (`enroll_self` on the tutorial, and the actor as the user)), and `delete` on the enrollment if it shortens a claim. */
  EnrollInTutorial: { tutorial: string; user: string; claim?: string; startsAt?: string; endsAt?: string };
  /** Records UnenrolledFromTutorial. An actor needs `delete` on the enrollment. */
  UnenrollFromTutorial: { tutorial: string; user: string; claim?: string };
  /** Records ResourceCreated. An actor needs `create_<type>` on the parent, else on the tenant. */
  CreateResource: { resource: string; parent?: string };
  /** Records ResourceDeleted. An actor needs `delete` on the resource. */
  DeleteResource: { resource: string };
  /** Records ResourceMoved. An actor needs `manage_access` on the resource, and `create_<type>` on its present parent (else on the tenant), and `create_<type>` on the new one. */
  MoveResource: { resource: string; parent: string };
  /** Records RelationAdded. An actor needs `may_assign_<relation>` on the resource if its type has that, else `manage_access`. */
  AddRelation: {
    resource: string;
    relation: string;
    to: string;
    via?: string;
    claim?: string;
    startsAt?: string;
    endsAt?: string;
  };
  /** Records RelationRemoved. An actor needs `may_assign_<relation>` on the resource if its type has that, else `manage_access`. */
  RemoveRelation: { resource: string; relation: string; to: string; via?: string; claim?: string };
  /** Records ResourceStatusChanged. An actor needs `change_status` on the resource. */
  ChangeResourceStatus: { resource: string; status: string; startsAt?: string };
  /** Records FlagSet. An actor needs `may_assign_<flag>` on the resource if its type has that, else `manage_access`. */
  SetFlag: { resource: string; flag: string; enabled: boolean };
  /** Records GrantEnded. An actor needs what the command that ends the grant needs. */
  EndGrant: { grant: string };
  /** Records GrantResumed. An actor needs what the command that ends the grant needs. */
  ResumeGrant: { grant: string };
  /** Records GrantSuspended. An actor needs what the command that ends the grant needs. */
  SuspendGrant: { grant: string };
  /** Records ScheduledChangeCancelled. An actor needs what the scheduled changes needed. */
  CancelScheduled: { resource: string };
  /** Records AllGrantsEnded. An actor needs `administer` on the tenant. */
  EndAllGrants: { user: string };
  /** Records UserErased. An actor needs `administer` on the tenant. */
  EraseUser: { user: string };
  /** Records UsersMerged. An actor needs `administer` on the tenant. */
  MergeUsers: { user: string; into: string };
}

/** An event in the inbox has the fields of the command that records it. */
export interface EventFields {
  TenantRoleAssigned: CommandFields['AssignTenantRole'];
  UserDeactivated: CommandFields['DeactivateUser'];
  UserReactivated: CommandFields['ReactivateUser'];
  UserRegistered: CommandFields['RegisterUser'];
  TenantRoleUnassigned: CommandFields['UnassignTenantRole'];
  UnitMemberAdded: CommandFields['AddUnitMember'];
  ManagerAssigned: CommandFields['AssignManager'];
  UnitCreated: CommandFields['CreateUnit'];
  UnitDeleted: CommandFields['DeleteUnit'];
  UnitMoved: CommandFields['MoveUnit'];
  UnitMemberRemoved: CommandFields['RemoveUnitMember'];
  ManagerUnassigned: CommandFields['UnassignManager'];
  TeamMemberAdded: CommandFields['AddTeamMember'];
  TeamCreated: CommandFields['CreateTeam'];
  TeamDeleted: CommandFields['DeleteTeam'];
  TeamMoved: CommandFields['MoveTeam'];
  TeamMemberRemoved: CommandFields['RemoveTeamMember'];
  GroupCoachAdded: CommandFields['AddGroupCoach'];
  GroupMemberAdded: CommandFields['AddGroupMember'];
  GroupCreated: CommandFields['CreateGroup'];
  GroupDeleted: CommandFields['DeleteGroup'];
  GroupCoachRemoved: CommandFields['RemoveGroupCoach'];
  GroupMemberRemoved: CommandFields['RemoveGroupMember'];
  QualityRecordCreated: CommandFields['CreateQualityRecord'];
  QualityRecordDeleted: CommandFields['DeleteQualityRecord'];
  OrganizationRoleAssigned: CommandFields['AssignOrganizationRole'];
  OrganizationRoleUnassigned: CommandFields['UnassignOrganizationRole'];
  CourseRoleAssigned: CommandFields['AssignCourseRole'];
  CourseStatusChanged: CommandFields['ChangeCourseStatus'];
  CourseCreated: CommandFields['CreateCourse'];
  CourseLinked: CommandFields['LinkCourse'];
  CourseMoved: CommandFields['MoveCourse'];
  CoursePurged: CommandFields['PurgeCourse'];
  CourseRestored: CommandFields['RestoreCourse'];
  CourseAccessSet: CommandFields['SetCourseAccess'];
  CourseTrashed: CommandFields['TrashCourse'];
  CourseRoleUnassigned: CommandFields['UnassignCourseRole'];
  CourseUnlinked: CommandFields['UnlinkCourse'];
  CurriculumRoleAssigned: CommandFields['AssignCurriculumRole'];
  CurriculumCreated: CommandFields['CreateCurriculum'];
  CurriculumDeleted: CommandFields['DeleteCurriculum'];
  CurriculumRoleUnassigned: CommandFields['UnassignCurriculumRole'];
  StudioRoleAssigned: CommandFields['AssignStudioRole'];
  StudioCourseCreated: CommandFields['CreateStudioCourse'];
  StudioCourseDeleted: CommandFields['DeleteStudioCourse'];
  StudioRoleUnassigned: CommandFields['UnassignStudioRole'];
  BaseRoleSet: CommandFields['SetBaseRole'];
  TagAssigned: CommandFields['AssignTag'];
  TagCreated: CommandFields['CreateTag'];
  TagDeleted: CommandFields['DeleteTag'];
  TagUnassigned: CommandFields['UnassignTag'];
  TeacherRoleDefined: CommandFields['DefineTeacherRole'];
  TeacherRoleDeleted: CommandFields['DeleteTeacherRole'];
  TeacherRoleAssigned: CommandFields['AssignTeacherRole'];
  ModuleCreated: CommandFields['CreateModule'];
  ModuleDeleted: CommandFields['DeleteModule'];
  StudentEnrolled: CommandFields['EnrollStudent'];
  TeacherRoleUnassigned: CommandFields['UnassignTeacherRole'];
  StudentUnenrolled: CommandFields['UnenrollStudent'];
  TutorialPermissionGranted: CommandFields['GrantTutorialPermission'];
  TutorialPermissionRevoked: CommandFields['RevokeTutorialPermission'];
  FolderAdminAdded: CommandFields['AddFolderAdmin'];
  FolderTeamMemberAdded: CommandFields['AddFolderTeamMember'];
  FolderUnitAdded: CommandFields['AddFolderUnit'];
  FolderStatusChanged: CommandFields['ChangeFolderStatus'];
  FolderCreated: CommandFields['CreateFolder'];
  FolderDeleted: CommandFields['DeleteFolder'];
  FolderAdminRemoved: CommandFields['RemoveFolderAdmin'];
  FolderTeamMemberRemoved: CommandFields['RemoveFolderTeamMember'];
  FolderUnitRemoved: CommandFields['RemoveFolderUnit'];
  FolderVisibilitySet: CommandFields['SetFolderVisibility'];
  TutorialAdminAdded: CommandFields['AddTutorialAdmin'];
  TutorialStatusChanged: CommandFields['ChangeTutorialStatus'];
  TutorialCreated: CommandFields['CreateTutorial'];
  TutorialDeleted: CommandFields['DeleteTutorial'];
  TutorialMoved: CommandFields['MoveTutorial'];
  TutorialAdminRemoved: CommandFields['RemoveTutorialAdmin'];
  TutorialVisibilitySet: CommandFields['SetTutorialVisibility'];
  LessonCreated: CommandFields['CreateLesson'];
  SectionCreated: CommandFields['CreateSection'];
  LessonDeleted: CommandFields['DeleteLesson'];
  SectionDeleted: CommandFields['DeleteSection'];
  EnrolledInTutorial: CommandFields['EnrollInTutorial'];
  UnenrolledFromTutorial: CommandFields['UnenrollFromTutorial'];
  ResourceCreated: CommandFields['CreateResource'];
  ResourceDeleted: CommandFields['DeleteResource'];
  ResourceMoved: CommandFields['MoveResource'];
  RelationAdded: CommandFields['AddRelation'];
  RelationRemoved: CommandFields['RemoveRelation'];
  ResourceStatusChanged: CommandFields['ChangeResourceStatus'];
  FlagSet: CommandFields['SetFlag'];
  GrantEnded: CommandFields['EndGrant'];
  GrantResumed: CommandFields['ResumeGrant'];
  GrantSuspended: CommandFields['SuspendGrant'];
  ScheduledChangeCancelled: CommandFields['CancelScheduled'];
  AllGrantsEnded: CommandFields['EndAllGrants'];
  UserErased: CommandFields['EraseUser'];
  UsersMerged: CommandFields['MergeUsers'];
}
