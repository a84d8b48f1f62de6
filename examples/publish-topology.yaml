# For the demo: npx hallpass apply examples/publish-topology.yaml -t demo
- { type: ChangeCourseStatus, course: topology, status: published }
