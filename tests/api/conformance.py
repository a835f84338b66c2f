"""Holds real replies against the OpenAPI document that the service itself serves."""
import jsonschema


def resolve(document, node):
    while "$ref" in node:
        target = document
        for key in node["$ref"].split("/")[1:]:
            target = target[key.replace("~1", "/").replace("~0", "~")]
        node = target
    return node


def conforms(service, method, pattern, reply):
    """Check a reply's status, media type, headers and body against a route such as "/v1/jobs/{id}"."""
    document = service.get("/v1/openapi.json").json
    responses = document["paths"][pattern][method.lower()]["responses"]
    assert str(reply.status) in responses, f"{method} {pattern} does not list {reply}"
    response = resolve(document, responses[str(reply.status)])
    for header in {"Location", "Retry-After"} & set(response.get("headers", {})):
        assert reply.headers[header]
    if "content" not in response:
        assert reply.body == b""
        return reply
    media_type = reply.headers.get_content_type()
    content = response["content"].get(media_type) or response["content"]["*/*"]
    if media_type.endswith("json"):
        schema = {**content["schema"], "components": document["components"]}
        jsonschema.Draft202012Validator(schema).validate(reply.json)
    return reply
