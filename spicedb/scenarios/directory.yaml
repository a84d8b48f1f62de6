# `hallpass schema test` runs these; docs/schema.md describes the format.
scenario: Tenant admins run their tenant, and system admins the platform
steps:
  - given:
      - { type: CreateTenant, admin: rosa }
      - { type: RegisterUser, user: ada }
    expect:
      platform:main:
        system_admin:root: [create_tenant, view_system_admins, manage_system_admins]
      tenant:test:
        system_admin:root: [administer, enter_console, delete, manage_tutorial_groups]
        user:rosa: [administer, enter_console, enter_quality, manage_tutorial_groups]

  - name: nobody promotes themself
    actor: user:ada
    given:
      - { type: AssignTenantRole, user: ada, role: tenant_admin }
    refused: PERMISSION_DENIED

  - name: an admin promotes another, who deactivates the first
    actor: user:rosa
    given:
      - { type: AssignTenantRole, user: ada, role: tenant_admin }
  - actor: user:ada
    given:
      - { type: DeactivateUser, user: rosa }
    expect:
      tenant:test:
        system_admin:root: [administer, enter_console, delete, manage_tutorial_groups]
        user:ada: [administer, enter_console, enter_quality, manage_tutorial_groups]
