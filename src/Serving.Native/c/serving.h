/* Loads a model and scores tables in process, with the server's rules and bits. docs/c-interface.md has an example.
 *
 * Any thread may call any function, and many may score with one model at once. A model also works in a process that
 * was forked after it was loaded. All text is UTF-8. */
#ifndef SERVING_H
#define SERVING_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Arrow's C stream interface: https://arrow.apache.org/docs/format/CStreamInterface.html
 * Each array is a struct of named columns, or a fixed-size list whose values are a row's inputs in order. The stream
 * is read on the calling thread, and remains the caller's to release. */
struct ArrowArrayStream;

typedef struct serving_model serving_model;

/* With any status but SERVING_OK, *message is a sentence for the user or, if memory ran out, NULL. Free it with
 * serving_free. Nothing else is returned then. */
typedef enum {
  SERVING_OK = 0,
  SERVING_INVALID_INPUT = 1, /* The rows or the options cannot be used as given. */
  SERVING_INVALID_MODEL = 2, /* The model is damaged, or cannot be represented. */
  SERVING_OUT_OF_MEMORY = 3,
  SERVING_FAILED = 4 /* A fault of the library, its installation or the system. */
} serving_status;

/* All zeros, or a NULL pointer, gives the defaults. */
typedef struct {
  int32_t threads;            /* The most threads to use, or 0 for one on each core. */
  int32_t keeps_bad_rows;     /* If not 0, a row that cannot be scored holds NaN, and does not fail the call. */
  int32_t explains;           /* If not 0, a row also has each input's contribution, a base value and a raw score. */
  const char *explain_output; /* Which of several outputs to explain. */
} serving_options;

typedef struct {
  int64_t rows;
  int64_t columns;
  double *values;    /* Row after row, with the description's "columns". A class is its index among the labels. */
  char *warnings;    /* A line for each, or NULL. */
  char *errors;      /* A line for each row that holds NaN, in order, or NULL. */
  char *explanation; /* JSON with the "method", "scale", "background" and "estimate" of explanations, or NULL. */
} serving_result;

/* Reads a model in any format that Serving imports: a file's content, or a zip of a folder.
 * options is NULL, or a JSON object with any of "labels", "targets", "threshold", "positive_class",
 * "category_columns", "missing", "floats" and "integers".
 * reference is NULL, or typical rows, which explanations and drift are then measured from. */
serving_status serving_load(const void *content, size_t size, const char *options, struct ArrowArrayStream *reference,
                            serving_model **model, char **message);

/* Packs a model's folder for serving_load. Free *content with serving_free. */
serving_status serving_zip_folder(const char *path, void **content, size_t *size, char **message);

/* JSON with the model's inputs, outputs and columns, and the import's remarks. It lives as long as the model. */
const char *serving_describe(const serving_model *model);

/* The model as Serving's own file. It lives as long as the model. */
const void *serving_model_file(const serving_model *model, size_t *size);

serving_status serving_score_arrow(serving_model *model, struct ArrowArrayStream *rows, const serving_options *options,
                                   serving_result *result, char **message);

/* Scores any JSON that the server's predict route takes. For a few rows this is quicker than building a table. */
serving_status serving_score_json(serving_model *model, const char *json, size_t size, const serving_options *options,
                                  serving_result *result, char **message);

/* "avx512", "avx2" or "baseline": the best that this processor has, and that SERVING_INSTRUCTIONS allows. */
const char *serving_instructions(void);

void serving_free(void *memory);
void serving_free_result(serving_result *result);

/* No call may still be using the model. */
void serving_free_model(serving_model *model);

#ifdef __cplusplus
}
#endif

#endif
