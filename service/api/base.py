"""What the blueprints share."""

from collections.abc import Callable
from functools import wraps
from typing import Any, Self, get_type_hints

import orjson
from flask import Response, current_app, request
from flask_openapi3.blueprint import APIBlueprint
from flask_openapi3.models.tag import Tag
from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic.alias_generators import to_camel

from graph.support.digits import validate_in_any_digits
from service.api.parameters import parameter_warnings
from service.api.problems import invalid_request
from service.networks.catalog import Catalog

NETWORKS = "/api/v1/networks"
PLACE = "A stop's or station's id, its name or code, `lat,lon[,level]`, or an address or place on the map."
TIME = (
    "ISO 8601, Unix seconds, or like `8:30`, `tomorrow 9am` or `1409/02/27 8:30`. "
    "With no offset it is the network's local time. Default: now."
)
LANGUAGE = "For alerts, like `fa`. Default: the agency's."

# The web server sends this before the application sees the request.
_TOO_LONG: dict[Any, Any] = {414: {"description": "The address is over 4 kB.", "content": {"text/html": {}}}}
_SCHEMAS: dict[type, dict[str, Any]] = {}


def example(value: Any) -> dict[str, Any]:
    """For `json_schema_extra`: the value that Swagger UI offers."""
    return {"example": value}


class Model(BaseModel):
    """Snake case in Python and camel case on the wire."""

    model_config = ConfigDict(alias_generator=to_camel, allow_inf_nan=False)

    @model_validator(mode="wrap")
    @classmethod
    def _in_any_digits(cls, values: Any, validate: Callable[[Any], Self]) -> Self:
        return validate_in_any_digits(values, validate)

    @classmethod
    def model_json_schema(cls, *arguments: Any, **options: Any) -> dict[str, Any]:
        """flask-openapi3 asks for it on every request, and building it takes longer than a search."""
        if arguments or options:
            return super().model_json_schema(*arguments, **options)
        if cls not in _SCHEMAS:
            _SCHEMAS[cls] = super().model_json_schema()
        return _SCHEMAS[cls]


class NetworkPath(Model):
    name: str = Field(description="The network's name.", json_schema_extra=example("example"))


def topic(name: str, prefix: str | None = None) -> APIBlueprint:
    """A blueprint whose routes share a tag in the OpenAPI document."""
    return APIBlueprint(
        name,
        __name__,
        url_prefix=prefix,
        abp_tags=[Tag(name=name)],
        abp_responses=_TOO_LONG,
        operation_id_callback=_operation_id,
    )


def validated_directly(view: Callable[[NetworkPath, Any], Response]) -> Callable[..., Response]:
    """For a busy route whose query has no lists. flask-openapi3's takes a quarter as long as a search."""
    parameters: type[Model] = get_type_hints(view)["query"]

    @wraps(view)
    def validating(name: str) -> Response:
        try:
            query = parameters.model_validate(request.args.to_dict())
        except ValidationError as error:
            return invalid_request(error)
        return view(NetworkPath(name=name), query)

    validating.__delay_validate_request__ = True  # type: ignore[attr-defined]
    return validating


def _operation_id(*, name: str, **_: str) -> str:
    return to_camel(name)


def catalog() -> Catalog:
    """The networks that this application serves."""
    served: Catalog = current_app.extensions["masir"]
    return served


def answer(document: object, status: int = 200) -> Response:
    """The document as a JSON response, with any warnings about the request's parameters."""
    if (warnings := parameter_warnings()) and isinstance(document, dict):
        document = document | {"warnings": [*document.get("warnings", ()), *warnings]}
    return Response(orjson.dumps(document), status, content_type="application/json")
