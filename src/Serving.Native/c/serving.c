/* Passes each call to this process's runtime.
 *
 * A fork leaves a runtime without its threads, and perhaps with its locks held. So a child never enters its parent's
 * runtime. It starts one of its own when it first needs one, and loads each model again from the model's file. */
#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>

#include "runtime.h"

struct serving_model {
  loaded_model loaded;
  unsigned forks; /* Tells which runtime the handle belongs to. */
};

static const serving_options default_options;

/* Guards the three variables below, and each model's handle. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static runtime current;
static bool is_started;
static unsigned forks;

static void take_lock(void) { pthread_mutex_lock(&lock); }

static void release_lock(void) { pthread_mutex_unlock(&lock); }

static void abandon_runtime(void) {
  forks += is_started;
  is_started = false;
  release_lock();
}

__attribute__((constructor)) static void watch_forks(void) { pthread_atfork(take_lock, release_lock, abandon_runtime); }

static serving_status load_again(serving_model *model, char **message) {
  loaded_model again;
  serving_status status = current.load(model->loaded.file, model->loaded.file_size, NULL, NULL, &again, message);
  if (status == SERVING_OK) {
    model->loaded.handle = again.handle;
    model->forks = forks;
    free(again.file);
    free(again.description);
  }

  return status;
}

/* Makes sure that this process has a runtime, and that it holds the model, if one is given. */
static serving_status prepare(serving_model *model, char **message) {
  *message = NULL;
  take_lock();
  serving_status status = is_started ? SERVING_OK : start_runtime(&current, forks, message);
  is_started = status == SERVING_OK;
  if (is_started && model && model->forks != forks) {
    status = load_again(model, message);
  }

  release_lock();
  return status;
}

serving_status serving_load(const void *content, size_t size, const char *options, struct ArrowArrayStream *reference,
                            serving_model **model, char **message) {
  *model = NULL;
  serving_status status = prepare(NULL, message);
  if (status != SERVING_OK) {
    return status;
  }

  serving_model *made = malloc(sizeof *made);
  status = made ? current.load(content, size, options, reference, &made->loaded, message) : SERVING_OUT_OF_MEMORY;
  if (status != SERVING_OK) {
    free(made);
    return status;
  }

  made->forks = forks;
  *model = made;
  return SERVING_OK;
}

serving_status serving_zip_folder(const char *path, void **content, size_t *size, char **message) {
  serving_status status = prepare(NULL, message);
  return status == SERVING_OK ? current.zip_folder(path, content, size, message) : status;
}

const char *serving_describe(const serving_model *model) { return model->loaded.description; }

const void *serving_model_file(const serving_model *model, size_t *size) {
  *size = model->loaded.file_size;
  return model->loaded.file;
}

serving_status serving_score_arrow(serving_model *model, struct ArrowArrayStream *rows, const serving_options *options,
                                   serving_result *result, char **message) {
  *result = (serving_result){0};
  options = options ? options : &default_options;
  serving_status status = prepare(model, message);
  return status == SERVING_OK ? current.score_arrow(model->loaded.handle, rows, options, result, message) : status;
}

serving_status serving_score_json(serving_model *model, const char *json, size_t size, const serving_options *options,
                                  serving_result *result, char **message) {
  *result = (serving_result){0};
  options = options ? options : &default_options;
  serving_status status = prepare(model, message);
  return status == SERVING_OK ? current.score_json(model->loaded.handle, json, size, options, result, message) : status;
}

void serving_free(void *memory) { free(memory); }

void serving_free_result(serving_result *result) {
  free(result->values);
  free(result->warnings);
  free(result->errors);
  free(result->explanation);
  *result = (serving_result){0};
}

void serving_free_model(serving_model *model) {
  if (!model) {
    return;
  }

  if (model->forks == forks) {
    current.release(model->loaded.handle);
  }

  free(model->loaded.file);
  free(model->loaded.description);
  free(model);
}
