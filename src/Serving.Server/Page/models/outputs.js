/**
 * One output's part of a row.
 * @param {Api.Description} model @param {Api.Output} output @param {Api.Prediction} row
 */
export function resultOf({ outputs }, { target = '' }, { prediction, probabilities, score }) {
  /** An output may be named 'constructor'. @param {unknown} whole */
  const part = whole => !outputs || !whole ? whole : Object.getOwnPropertyDescriptor(whole, target)?.value;
  return /** @type {Api.Result} */ ({ prediction: part(prediction), probabilities: part(probabilities), score });
}

/** @param {Api.Description} model */
export const outputsOf = model => model.outputs ?? [model.output];

/**
 * The columns that `serving score` writes.
 * @param {Api.Description} model @param {Api.Prediction[]} rows
 * @returns {{ title: string, cellOf: (row: Api.Prediction) => Api.Cell | undefined }[]}
 */
export function columnsOf(model, rows) {
  return outputsOf(model).flatMap((output) => {
    const labels = rows.some(row => resultOf(model, output, row).probabilities) ? output.labels ?? [] : [];

    /** @param {string} title @param {(result: Api.Result) => Api.Cell | undefined} read */
    const column = (title, read) =>
      ({ title, cellOf: (/** @type {Api.Prediction} */ row) => read(resultOf(model, output, row)) });
    return [
      column(model.outputs ? `prediction(${output.target})` : 'prediction', result => result.prediction),
      ...labels.map(label => column(
        `probability(${model.outputs ? `${output.target},` : ''}${label})`, result => result.probabilities?.[label])),
      ...output.has_score ? [column('score', result => result.score)] : [],
    ];
  });
}
