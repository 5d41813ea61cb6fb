// The verbs, as the OpenAPI description has them, reduced to what a form needs.

/** By name: {name, summary, topic, isCommand, fields: [{name, required, ...its JSON schema}]}. */
export const verbs = new Map();

export async function loadVerbs() {
  if (verbs.size) return;
  const { paths, components } = await (await fetch("openapi.json")).json();
  for (const { get, post } of Object.values(paths)) {
    const { operationId: name, summary, tags } = get ?? post;
    const fields = post ? bodyFields(post) : get.parameters.map(parameterField);
    verbs.set(name, {
      name,
      summary: summary.replaceAll("`", ""),
      topic: tags[0],
      isCommand: Boolean(post),
      fields: fields.map((field) => flattened(field, components.schemas)),
    });
  }
}

function bodyFields(operation) {
  const { properties, required } = operation.requestBody.content["application/json"].schema;
  return Object.entries(properties).map(([name, schema]) => ({
    ...schema,
    name,
    required: required.includes(name),
  }));
}

function parameterField({ name, required, schema }) {
  return { ...schema, name, required };
}

/** Of several types, text is taken where it is one: an amount must not pass through a float. */
function flattened(field, schemas) {
  const choices = (field.anyOf ?? [field]).filter((each) => each.type !== "null");
  const chosen = choices.find((each) => each.type === "string") ?? choices[0];
  return { ...schemas[chosen.$ref?.split("/").pop()], ...chosen, ...field };
}
