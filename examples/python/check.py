"""Enrolls a new user in the demo's algebra course, with nothing of Hallpass but its .proto files."""

import os

import grpc
from hallpass.v1 import check_service_pb2, check_service_pb2_grpc, command_service_pb2, command_service_pb2_grpc
from hallpass.v1.commands_pb2 import AssignCourseRole, Command, RegisterUser

call = {"metadata": [("authorization", f"Bearer {os.environ['HALLPASS_API_KEY']}")], "timeout": 10}

with grpc.insecure_channel(os.environ.get("HALLPASS_ADDRESS", "127.0.0.1:50070")) as channel:
    written = command_service_pb2_grpc.CommandServiceStub(channel).Execute(
        command_service_pb2.ExecuteRequest(
            tenant="demo",
            idempotency_key="enroll-noor",
            commands=[
                Command(register_user=RegisterUser(user="noor")),
                Command(assign_course_role=AssignCourseRole(course="algebra", role="participant", to="user:noor")),
            ],
        ),
        **call,
    )
    checks = check_service_pb2_grpc.CheckServiceStub(channel)
    for permission in ["view", "edit"]:
        request = check_service_pb2.CheckRequest(
            tenant="demo", subject="user:noor", permission=permission, resource="course:algebra", at_least=written.token
        )
        print(permission, checks.Check(request, **call).allowed)
