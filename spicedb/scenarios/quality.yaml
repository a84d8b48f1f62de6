scenario: Every manager reads an evaluation, and only the agent's own manager changes it
steps:
  - given:
      - { type: CreateTenant, admin: rosa }
      - { type: RegisterUser, user: mina }
      - { type: RegisterUser, user: otto }
      - { type: RegisterUser, user: sam }
      - { type: CreateUnit, unit: services }
      - { type: CreateTeam, team: help-desk, unit: services }
      - { type: CreateTeam, team: library }
      - { type: AssignManager, user: mina, of: unit:services }
      - { type: AssignManager, user: otto, of: team:library }
      - { type: AddTeamMember, team: help-desk, user: sam }
    expect:
      person:sam:
        user:mina: [create_evaluation, create_coaching_session, create_report]
        user:rosa: [create_report]

  - actor: user:mina
    given:
      - { type: CreateQualityRecord, kind: evaluation, id: autumn, about: sam }
      - { type: CreateQualityRecord, kind: report, id: autumn, about: sam }
    expect:
      evaluation:autumn:
        user:rosa: [view, edit, delete]
        user:mina: [view, edit, delete]
        user:otto: [view]
        user:sam: [view]
      report:autumn:
        user:rosa: [view, edit, delete]
        user:mina: [view, edit, delete]
        user:otto: [view]

  - name: the evaluation follows the agent to another team
    given:
      - { type: RemoveTeamMember, team: help-desk, user: sam }
      - { type: AddTeamMember, team: library, user: sam }
    expect:
      evaluation:autumn:
        user:rosa: [view, edit, delete]
        user:otto: [view, edit, delete]
        user:mina: [view]
        user:sam: [view]
