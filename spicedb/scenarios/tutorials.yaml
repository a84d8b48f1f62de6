scenario: Readers reach a lesson while its tutorial and its folder are both live
steps:
  - name: the folder is a draft
    given:
      - { type: CreateTenant, admin: rosa }
      - { type: RegisterUser, user: mina }
      - { type: RegisterUser, user: ada }
      - { type: RegisterUser, user: ben }
      - { type: AddGroupMember, group: tutorials_users, user: ben }
      - { type: CreateFolder, folder: safety }
      - { type: AddFolderAdmin, folder: safety, to: user:mina }
      - { type: CreateTutorial, tutorial: fire-drill, folder: safety }
      - { type: CreateLesson, lesson: exits, tutorial: fire-drill }
      - { type: EnrollInTutorial, tutorial: fire-drill, user: ada }
      - { type: ChangeTutorialStatus, tutorial: fire-drill, status: approved }
    expect:
      lesson:exits:
        user:mina: [view, change, delete, track_progress]

  - name: both are approved
    given:
      - { type: ChangeFolderStatus, folder: safety, status: approved }
    expect:
      lesson:exits:
        user:mina: [view, change, delete, track_progress]
        user:ada: [view, track_progress]
        user:ben: [view, track_progress]

  - name: protection shuts out global readers, and expiry only warns
    given:
      - { type: SetFolderVisibility, folder: safety, visibility: protected }
      - { type: ChangeFolderStatus, folder: safety, status: expired }
    expect:
      lesson:exits:
        user:mina: [view (expired), change, delete, track_progress]
        user:ada: [view (expired), track_progress]

  - name: a deleted folder takes its lessons with it
    given:
      - { type: DeleteFolder, folder: safety }
    expect:
      lesson:exits: {}
