#include "cli/run.h"

#include <errno.h>
#include <getopt.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/disk.h"
#include "base/id.h"
#include "base/machine.h"
#include "cli/bar.h"
#include "cli/complain.h"
#include "cli/files.h"
#include "job/document.h"
#include "job/run.h"
#include "report/columns.h"
#include "report/table.h"
#include "text/json_write.h"

static const char HELP[] =
    "Usage: petrov run JOB.json [--json] [--out DIR] [--threads N] [--validate]\n"
    "\n"
    "Solves one job with no service, and prints its convergence table. With - for JOB.json the job\n"
    "comes from standard input. A mesh's path starts at the job's folder.\n"
    "\n"
    "  --json         print the whole result, as GET /v1/jobs/ID gives it\n"
    "  --out DIR      write the fields (level-L.pvd, for ParaView) and the series (series.csv)\n"
    "  --threads N    use at most N threads (default: the cores)\n"
    "  --validate     only check the job, and print its sizes as POST /v1/validate gives them\n"
    "\n"
    "Exit status: 0 done, 1 failed, 2 bad usage or a bad job. Ctrl-C prints the rows so far.\n";

enum { MOST_THREADS = 4096, GO_ON = -1 };

typedef struct {
    const char *path, *out;
    bool json, validate;
    int threads;
} run_arguments;

static int bad_usage(const char *fault, const char *argument) {
    cli_complain("%s%s; see petrov run --help", fault, argument);
    return EXIT_BAD_INPUT;
}

static int thread_count(const char *text) {
    char *end;
    const long count = strtol(text, &end, 10);
    return *end || count < 1 || count > MOST_THREADS ? 0 : (int)count;
}

/* Returns GO_ON, or the exit status. */
static int read_arguments(int argc, char **argv, run_arguments *arguments) {
    static const struct option OPTIONS[] = {
        {"json", no_argument, NULL, 'j'},          {"out", required_argument, NULL, 'o'},
        {"threads", required_argument, NULL, 't'}, {"validate", no_argument, NULL, 'v'},
        {"help", no_argument, NULL, 'h'},          {0},
    };
    for (int option; (option = getopt_long(argc, argv, ":h", OPTIONS, NULL)) != -1;) {
        switch (option) {
        case 'j':
            arguments->json = true;
            break;
        case 'v':
            arguments->validate = true;
            break;
        case 'o':
            arguments->out = optarg;
            if (!*optarg || !strncmp(optarg, "--", 2))
                return bad_usage("a folder must follow --out", "");
            break;
        case 't':
            arguments->threads = thread_count(optarg);
            if (!arguments->threads)
                return bad_usage("--threads takes a whole number from 1 to 4096, not ", optarg);
            break;
        case 'h':
            fputs(HELP, stdout);
            return EXIT_DONE;
        default:
            return bad_usage(option == ':' ? "a value must follow " : "there is no option ",
                             argv[optind - 1]);
        }
    }
    if (argc - optind != 1)
        return optind == argc ? bad_usage("name the job's file", "")
                              : bad_usage("one job at a time; there is also ", argv[optind + 1]);
    arguments->path = argv[optind];
    return GO_ON;
}

static volatile sig_atomic_t stop_signal;

static void note_signal(int number) {
    stop_signal = number;
}

/* The first signal stops the run at its next step; a second one ends the program. */
static void catch_signal(int number) {
    const struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESETHAND | SA_RESTART};
    struct sigaction before;
    if (sigaction(number, NULL, &before) == 0 && before.sa_handler != SIG_IGN)
        sigaction(number, &action, NULL);
}

static bool on_progress(void *bar, const petrov_progress *progress) {
    bar_update(bar, progress);
    return !stop_signal;
}

static int no_memory(void) {
    cli_complain("out of memory");
    return EXIT_JOB_FAILED;
}

/* Takes the reference to `document`. */
static int print(json_t *document, bool as_json) {
    if (!document)
        return no_memory();
    buffer text = {0};
    (as_json ? text_write_json_pretty : report_table_text)(&text, document);
    buffer_puts(&text, as_json ? "\n" : "");
    int status = text.failed ? no_memory() : EXIT_DONE;
    if (status == EXIT_DONE && !disk_write_all(STDOUT_FILENO, text.data, text.size)) {
        cli_complain("standard output: %s", strerror(errno));
        status = EXIT_JOB_FAILED;
    }
    buffer_free(&text);
    json_decref(document);
    return status;
}

static void complain_of(const char *path, const json_t *fault) {
    const char *pointer = report_string(fault, "pointer");
    cli_complain("%s: %.1000s%s%s", cli_job_label(path), pointer, *pointer ? ": " : "",
                 report_string(fault, "detail"));
}

/* False leaves the cause in errno. */
static bool can_write_in(const char *folder) {
    char inside[PATH_MAX];
    return disk_make_folders(folder) && access(disk_path(inside, "%s/.", folder), W_OK) == 0;
}

static int solve(job_spec *spec, const run_arguments *arguments, int64_t created) {
    if (arguments->out && !can_write_in(arguments->out)) {
        cli_complain("--out %s: %s", arguments->out, strerror(errno));
        return EXIT_BAD_INPUT;
    }
    char id[ID_SIZE];
    id_create(id);
    job_history history = {.id = id, .created = created, .started = clock_now()};
    progress_bar bar = bar_start();
    const job_run_options options = {.folder = arguments->out,
                                     .for_viewing = true,
                                     .threads = arguments->threads ? arguments->threads : machine_cores(),
                                     .context = &bar,
                                     .on_progress = on_progress};
    catch_signal(SIGINT);
    catch_signal(SIGTERM);
    signal(SIGXFSZ, SIG_IGN); /* so that a file size limit fails the write, as a full disk does */
    json_t *result = job_run(spec, &options);
    bar_erase(&bar);
    history.finished = clock_now();

    int status = print(result ? job_document(spec, &history, result) : NULL, arguments->json);
    const json_t *error = json_object_get(result, "error");
    if (json_is_object(error) && (arguments->json || !isatty(STDOUT_FILENO)))
        complain_of(arguments->path, error);
    if (strcmp(report_string(result, "status"), "done") != 0)
        status = EXIT_JOB_FAILED;
    json_decref(result);
    return status;
}

int run_main(int argc, char **argv) {
    run_arguments arguments = {0};
    int status = read_arguments(argc, argv, &arguments);
    if (status != GO_ON)
        return status;
    const int64_t created = clock_now();
    json_t *input = cli_read_job(arguments.path);
    if (!input)
        return EXIT_BAD_INPUT;

    job_spec spec;
    cli_mesh_file file = {.job_path = arguments.path};
    const job_setting setting = {.find_mesh = cli_find_mesh,
                                 .context = &file,
                                 .memory_limit = fmin(machine_memory(), machine_process_limit())};
    job_read(&spec, input, &setting);
    const job_status checked = job_check(&spec);
    for (size_t i = 0; checked == JOB_REFUSED && i < json_array_size(spec.faults); i++)
        complain_of(arguments.path, json_array_get(spec.faults, i));
    if (checked != JOB_OK)
        status = checked == JOB_REFUSED ? EXIT_BAD_INPUT : no_memory();
    else
        status =
            arguments.validate ? print(job_plan_document(&spec), true) : solve(&spec, &arguments, created);
    job_free(&spec);
    petrov_mesh_free(file.mesh);
    json_decref(input);
    if (stop_signal) /* a shell's loop stops only for a child that died of the signal */
        raise(stop_signal);
    return status;
}
