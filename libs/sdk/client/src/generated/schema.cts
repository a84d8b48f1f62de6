// Generated from spicedb/schema.zed by `npm run generate`.

export type Subject = `user:${string}` | `guest:${string}` | `system_admin:${string}`;

/** The permissions of each resource type. */
export interface BundledPermissions {
  platform: 'create_tenant' | 'view_system_admins' | 'manage_system_admins';
  tenant:
    | 'administer'
    | 'enter_console'
    | 'delete'
    | 'enter_quality'
    | 'create_course'
    | 'create_studio_course'
    | 'enter_admin_pages'
    | 'create_module'
    | 'add_folder'
    | 'manage_tutorial_groups';
  unit: 'create_course';
  person: 'create_evaluation' | 'create_coaching_session' | 'create_report';
  evaluation: 'view' | 'edit' | 'delete';
  coaching_session: 'view' | 'edit' | 'delete';
  report: 'view' | 'edit' | 'delete';
  course:
    | 'view'
    | 'edit'
    | 'manage_members'
    | 'view_members'
    | 'manage_assessments'
    | 'view_assessments'
    | 'manage_attendance'
    | 'view_attendance'
    | 'manage_coaching'
    | 'view_coaching'
    | 'coach_attendance'
    | 'manage_lessons'
    | 'manage_files'
    | 'manage_archive'
    | 'copy'
    | 'export'
    | 'change_status'
    | 'delete'
    | 'restore'
    | 'purge';
  studio_course:
    | 'view_course'
    | 'view_course_updates'
    | 'view_pages_and_resources'
    | 'view_files'
    | 'view_grading_settings'
    | 'view_checklists'
    | 'view_course_team'
    | 'view_schedule'
    | 'view_details'
    | 'edit_course_content'
    | 'manage_library_updates'
    | 'manage_course_updates'
    | 'manage_pages_and_resources'
    | 'create_files'
    | 'edit_files'
    | 'edit_grading_settings'
    | 'manage_group_configurations'
    | 'edit_details'
    | 'manage_tags'
    | 'publish_course_content'
    | 'delete_files'
    | 'edit_schedule'
    | 'manage_advanced_settings'
    | 'manage_certificates'
    | 'import_course'
    | 'export_course'
    | 'export_tags'
    | 'manage_course_team'
    | 'manage_taxonomies'
    | 'view_global_staff_and_superadmins';
  module:
    | 'enter_teacher_pages'
    | 'enter_student_pages'
    | 'view_student_data'
    | 'enroll_students'
    | 'enroll_teachers'
    | 'edit_content'
    | 'resolve_activity'
    | 'view_stats'
    | 'view_survey_stats'
    | 'moderate_submissions';
  module_student: 'view_student_data';
  folder: 'view' | 'change' | 'manage_access' | 'delete' | 'add_tutorial';
  tutorial:
    | 'view'
    | 'change'
    | 'manage_access'
    | 'delete'
    | 'add_lesson'
    | 'view_enrollments'
    | 'add_enrollment'
    | 'enroll_self';
  lesson: 'view' | 'change' | 'delete' | 'track_progress';
  section: 'view' | 'change' | 'delete';
  enrollment: 'view' | 'change' | 'delete' | 'view_progress' | 'change_progress' | 'delete_progress';
}
