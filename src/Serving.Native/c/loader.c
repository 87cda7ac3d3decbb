/* Chooses one of the builds that lie beside this library, and starts it. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <unistd.h>

#include "runtime.h"

static char folder[PATH_MAX];

/* At once, since a relative path would change its meaning with the working directory. */
__attribute__((constructor)) static void find_folder(void) {
  Dl_info self;
  if (dladdr(folder, &self) && realpath(self.dli_fname, folder)) {
    *strrchr(folder, '/') = '\0';
  }
}

const char *serving_instructions(void) {
  const char *most = getenv("SERVING_INSTRUCTIONS");
  most = most && *most ? most : "avx512";
  if (strcmp(most, "avx512") == 0 && __builtin_cpu_supports("x86-64-v4") && __builtin_cpu_supports("avx512vbmi") &&
      __builtin_cpu_supports("avx512ifma")) {
    return "avx512";
  }

  return strcmp(most, "baseline") != 0 && __builtin_cpu_supports("x86-64-v3") ? "avx2" : "baseline";
}

static serving_status fail(const char *reason, char **message) {
  if (asprintf(message, "Serving's library cannot start: %s.", reason) < 0) {
    *message = NULL;
  }

  return SERVING_FAILED;
}

/* Returns a file in memory with the content of another, or -1. */
static int copy_to_memory(const char *path) {
  int original = open(path, O_RDONLY | O_CLOEXEC);
  if (original < 0) {
    return -1;
  }

  int copy = memfd_create("serving", MFD_CLOEXEC);
  ssize_t sent = 1;
  while (copy >= 0 && (sent > 0 || (sent < 0 && errno == EINTR))) {
    sent = sendfile(copy, original, NULL, INT_MAX);
  }

  close(original);
  if (sent < 0) {
    close(copy);
    return -1;
  }

  return copy;
}

/* dlopen would return a library that is already loaded from the same file, or by the same name. So the copy is a new
 * file, and its name has one more slash than any parent's had. */
static void *open_copy(int copy, unsigned forks) {
  char slashes[PATH_MAX / 2] = {0};
  char name[PATH_MAX];
  memset(slashes, '/', forks % sizeof slashes);
  snprintf(name, sizeof name, "/proc/self/fd/%s%d", slashes, copy);

  /* A runtime stops its threads with this signal, and would pass each one on to the parent's dead runtime. */
  signal(SIGRTMIN, SIG_DFL);
  void *library = dlopen(name, RTLD_NOW | RTLD_LOCAL);
  close(copy);
  return library;
}

serving_status start_runtime(runtime *started, unsigned forks, char **message) {
  if (!__builtin_cpu_supports("x86-64-v2")) {
    return fail("it needs a processor with SSE4.2", message);
  }

  /* Checksums need it, and .NET ends the process if it is absent. */
  if (!dlopen("libssl.so.3", RTLD_LAZY) && !dlopen("libssl.so.1.1", RTLD_LAZY)) {
    return fail("it needs OpenSSL 3 or 1.1, so install libssl", message);
  }

  char path[sizeof folder + NAME_MAX];
  snprintf(path, sizeof path, "%s/libserving-%s.so", folder, serving_instructions());
  int copy = forks > 0 ? copy_to_memory(path) : 0;
  if (copy < 0) {
    return fail(strerror(errno), message);
  }

  void *library = forks > 0 ? open_copy(copy, forks) : dlopen(path, RTLD_NOW | RTLD_LOCAL);
  if (!library) {
    return fail(dlerror(), message);
  }

  started->load = dlsym(library, "runtime_load");
  started->zip_folder = dlsym(library, "runtime_zip_folder");
  started->score_arrow = dlsym(library, "runtime_score_arrow");
  started->score_json = dlsym(library, "runtime_score_json");
  started->release = dlsym(library, "runtime_release");
  return SERVING_OK;
}
