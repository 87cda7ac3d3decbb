/* The functions of Interface/Exports.cs. Whatever they return was allocated with malloc. */
#ifndef SERVING_RUNTIME_H
#define SERVING_RUNTIME_H

#include "serving.h"

typedef struct {
  void *handle;
  void *file;
  size_t file_size;
  char *description;
} loaded_model;

typedef struct {
  serving_status (*load)(const void *content, size_t size, const char *options, struct ArrowArrayStream *reference,
                         loaded_model *model, char **message);
  serving_status (*zip_folder)(const char *path, void **content, size_t *size, char **message);
  serving_status (*score_arrow)(void *handle, struct ArrowArrayStream *rows, const serving_options *options,
                                serving_result *result, char **message);
  serving_status (*score_json)(void *handle, const char *json, size_t size, const serving_options *options,
                               serving_result *result, char **message);
  void (*release)(void *handle);
} runtime;

/* Starts the build that suits this processor. With a count of forks above 0, it starts a copy that shares nothing with
 * the runtime of any parent process. */
__attribute__((visibility("hidden"))) serving_status start_runtime(runtime *started, unsigned forks, char **message);

#endif
