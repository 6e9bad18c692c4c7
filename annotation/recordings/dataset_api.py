"""Routes under `datasets/`."""

from uuid import UUID

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.readers import text
from annotation.core.api import ListView, caller, table_bytes, validated
from annotation.recordings import access, datasets, labelling, purging, serializers
from annotation.recordings.serializers import DatasetMemberSerializer, DatasetSerializer


class DatasetsView(ListView):
    @extend_schema(
        operation_id="datasets_list",
        summary="The datasets you can see",
        responses=DatasetSerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        return self.page(access.visible_datasets(caller(request)), DatasetSerializer)

    @extend_schema(
        summary="Make a dataset", request=DatasetSerializer, responses={201: DatasetSerializer}
    )
    def post(self, request: Request) -> Response:
        dataset = datasets.create(caller(request), **validated(DatasetSerializer, request.data))
        return Response(DatasetSerializer(dataset).data, status=201)


class DatasetView(APIView):
    @extend_schema(summary="A dataset", responses=DatasetSerializer)
    def get(self, request: Request, dataset_id: UUID) -> Response:
        return Response(DatasetSerializer(access.dataset(caller(request), dataset_id)).data)

    @extend_schema(
        summary="Rename or describe a dataset",
        request=DatasetSerializer,
        responses=DatasetSerializer,
    )
    def patch(self, request: Request, dataset_id: UUID) -> Response:
        user = caller(request)
        dataset = access.dataset(user, dataset_id, change=True)
        datasets.describe(user, dataset, validated(DatasetSerializer, request.data, partial=True))
        return self.get(request, dataset_id)

    @extend_schema(summary="Delete an empty dataset", responses={204: None})
    def delete(self, request: Request, dataset_id: UUID) -> Response:
        user = caller(request)
        datasets.delete(user, access.dataset(user, dataset_id, change=True))
        return Response(status=204)


class MembersView(ListView):
    @extend_schema(
        summary="Who has access to a dataset", responses=DatasetMemberSerializer(many=True)
    )
    def get(self, request: Request, dataset_id: UUID) -> Response:
        members = access.dataset(caller(request), dataset_id).members.select_related("user")
        return self.page(members.order_by("user__username"), DatasetMemberSerializer)

    @extend_schema(
        summary="Give an account a role in a dataset, or change its role",
        request=DatasetMemberSerializer,
        responses=DatasetMemberSerializer,
    )
    def post(self, request: Request, dataset_id: UUID) -> Response:
        dataset = access.dataset(caller(request), dataset_id, change=True)
        body = validated(DatasetMemberSerializer, request.data)
        user = datasets.account(body["user"]["username"])
        datasets.set_role(caller(request), dataset, user, body["role"])
        return Response(DatasetMemberSerializer(get_object_or_404(dataset.members, user=user)).data)


class MemberView(APIView):
    @extend_schema(summary="Take away access to a dataset", responses={204: None})
    def delete(self, request: Request, dataset_id: UUID, member_id: UUID) -> Response:
        dataset = access.dataset(caller(request), dataset_id, change=True)
        member = get_object_or_404(dataset.members, id=member_id)
        datasets.set_role(caller(request), dataset, member.user, None)
        return Response(status=204)


class TableView(APIView):
    parser_classes = (MultiPartParser,)

    @extend_schema(
        summary="Set patient codes, strata and tags from a table",
        request=serializers.DatasetTableSerializer,
        responses=serializers.DatasetTableOutcomeSerializer,
    )
    def post(self, request: Request, dataset_id: UUID) -> Response:
        dataset = access.dataset(caller(request), dataset_id, change=True)
        body = validated(serializers.DatasetTableSerializer, request.data)
        name = text.clean(body["table"].name, 255)
        content = table_bytes(body["table"], body["encoding"])
        return Response(labelling.apply_table(caller(request), dataset, content, name))


class PurgeView(APIView):
    @extend_schema(
        summary="Erase a withdrawn patient's recordings for good",
        request=serializers.PurgeSerializer,
        responses=serializers.PurgeOutcomeSerializer,
    )
    def post(self, request: Request, dataset_id: UUID) -> Response:
        dataset = access.dataset(caller(request), dataset_id, change=True)
        body = validated(serializers.PurgeSerializer, request.data)
        if "recording" in body:
            chosen = dataset.recordings.filter(id=body["recording"])
        else:
            chosen = dataset.recordings.filter(patient_code__iexact=body["patient_code"])
        return Response(purging.purge(caller(request), chosen))
