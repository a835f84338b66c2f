/* petrov serve: starts the parts, waits for a signal, and stops them in the opposite order. */
#include "serve/commands.h"

#include "base/clock.h"
#include "base/log.h"
#include "http/server.h"
#include "queue/janitor.h"
#include "queue/local.h"
#include "routes/mesh_cache.h"
#include "routes/service.h"
#include "serve/access.h"
#include "serve/options.h"
#include "serve/system.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

static const double DRAIN_SECONDS = 2, MESH_WAIT_SECONDS = 30;

struct daemon {
    serve_options options;
    listener place;
    char token[TOKEN_SIZE];
    struct service service;
    struct executor *executor;
};

static bool read_access(struct daemon *self) {
    serve_options *options = &self->options;
    if (!listener_resolve(options->listen, &self->place) ||
        (options->token_file && !token_read(options->token_file, self->token)))
        return false;
    if (!self->place.loopback && !options->token_file && !options->allow_anonymous) {
        fprintf(stderr,
                "petrov serve: on %s, anyone who can reach this machine could run and delete jobs. "
                "Give it a token with --token-file, or say that this is meant with --allow-anonymous.\n",
                options->listen);
        return false;
    }
    const char **host = options->hosts;
    while (*host)
        host++;
    *host = options->listen;
    return true;
}

static struct executor *create_executor(const struct daemon *self) {
    const serve_options *options = &self->options;
    if (strcmp(options->executor, "slurm") == 0)
        return slurm_executor_create(self->service.store, self->service.queue, options->slurm);
    slurm_abandon_tasks(self->service.store);
    return local_executor_create(
        self->service.queue, store_folder(self->service.store),
        (local_options){options->workers, options->threads, options->memory, options->job_time});
}

static bool start_http(struct daemon *self) {
    const serve_options *options = &self->options;
    int connections = system_connection_limit(options->max_waiting, options->workers);
    /* Waiting clients must leave connections for the others. */
    int waiting = options->max_waiting < connections * 3 / 4 ? options->max_waiting : connections * 3 / 4;
    if (waiting < options->max_waiting)
        log_line("the limit on open files leaves room for only %d waiting clients", waiting);
    http_options http = {
        .socket = self->place.socket,
        .routes = service_routes,
        .service = &self->service,
        .token = options->token_file ? self->token : NULL,
        .hosts = options->hosts,
        .spool = store_folder(self->service.store),
        .body_limits = {[BODY_NONE] = 64 << 10,
                        [BODY_JSON] = (uint64_t)options->max_body,
                        [BODY_MESH] = (uint64_t)options->max_mesh},
        .max_connections = connections,
        .max_waiting = waiting,
    };
    if (http_start(&http, &self->service.http))
        return true;
    log_line("cannot start the HTTP server");
    return false;
}

static bool start(struct daemon *self) {
    const serve_options *options = &self->options;
    struct service *service = &self->service;
    service->limits = (job_limits){.memory = options->job_memory, .seconds = options->job_time};
    service->max_queued = options->max_queued;
    service->max_output = options->max_output;
    service->workers = options->workers;
    service->needs_token = options->token_file != NULL;
    service->started = clock_now();

    service->store = store_open(options->data);
    if (!service->store || !listener_open(&self->place))
        return false;
    service->queue = queue_create(service->store, service->limits);
    service->meshes = mesh_cache_create(service->store, MESH_WAIT_SECONDS);
    self->executor = service->queue && service->meshes ? create_executor(self) : NULL;
    if (!self->executor || queue_start(service->queue, self->executor) != STORE_OK)
        return false;
    service->janitor = janitor_start(service->store, service->queue, options->expire);
    return service->janitor && start_http(self);
}

static void stop(struct daemon *self) {
    struct service *service = &self->service;
    if (self->executor)
        self->executor->stop(self->executor);
    if (service->http && !http_drain(service->http, DRAIN_SECONDS)) {
        /* Nothing was promised to those requests yet, and the store is safe from an exit at any moment. */
        store_flush(service->store);
        log_line("stopped, with requests unanswered");
        _exit(0);
    }
    http_free(service->http);
    janitor_stop(service->janitor);
    mesh_cache_free(service->meshes);
    store_close(service->store);
    if (self->executor)
        self->executor->destroy(self->executor);
    queue_free(service->queue);
}

int serve_main(int argc, char **argv) {
    struct daemon self = {.service.medium_check = PTHREAD_MUTEX_INITIALIZER,
                          .service.large_check = PTHREAD_MUTEX_INITIALIZER};
    int status;
    if (!serve_options_read(argc, argv, &self.options, &status))
        return status;
    if (!read_access(&self))
        return 2;
    system_prepare();

    bool started = start(&self);
    if (started) {
        printf("listening on http://%s:%d\n", self.place.host, self.place.port);
        fflush(stdout);
        log_line("Petrov " PETROV_VERSION " serves %s", store_folder(self.service.store));
        system_notify("READY=1");
        log_line("stopping: %s", strsignal(system_wait_for_stop()));
        system_notify("STOPPING=1");
    }
    stop(&self);
    return !started;
}
