/* One table gives the flags, their defaults and the help. */
#include "serve/options.h"

#include "base/machine.h"

#include <math.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef enum { SWITCH, TEXT, HOST, COUNT, SIZE, DURATION } flag_kind;

struct flag {
    const char *name, *argument;
    flag_kind kind;
    size_t offset;
    const char *initial, *help;
};

#define AT(member) offsetof(serve_options, member)

static const struct flag FLAGS[] = {
    {"listen", "HOST:PORT", TEXT, AT(listen), "127.0.0.1:8080", "where to listen; port 0 takes a free one"},
    {"data", "DIR", TEXT, AT(data), DEFAULT_DATA, "the folder that holds everything"},
    {"token-file", "FILE", TEXT, AT(token_file), NULL, "ask every client for the token in this file"},
    {"allow-anonymous", "", SWITCH, AT(allow_anonymous), NULL,
     "listen beyond loopback although there is no token"},
    {"allow-host", "NAME[:PORT]", HOST, AT(hosts), NULL, "a name that the service goes by; may be repeated"},
    {"executor", "local|slurm", TEXT, AT(executor), "local", "where jobs run"},
    {"workers", "N", COUNT, AT(workers), NULL, "jobs that run at once (default: the cores)"},
    {"threads", "N", COUNT, AT(threads), NULL, "threads that running jobs share (default: the cores)"},
    {"memory", "SIZE", SIZE, AT(memory), NULL, "for all running jobs (default: 80% of the machine's)"},
    {"job-memory", "SIZE", SIZE, AT(job_memory), NULL, "for one job (default: all of --memory)"},
    {"job-time", "DURATION", DURATION, AT(job_time), "24h", "fail a job that runs longer; 0 for no limit"},
    {"expire", "DURATION", DURATION, AT(expire), NULL, "delete jobs and studies this long after they end"},
    {"max-body", "SIZE", SIZE, AT(max_body), "32M", "the largest JSON body"},
    {"max-mesh", "SIZE", SIZE, AT(max_mesh), "1G", "the largest Gmsh file"},
    {"max-output", "SIZE", SIZE, AT(max_output), "32G", "the most fields that one job may store"},
    {"max-queued", "N", COUNT, AT(max_queued), "1000000", "the most queued jobs"},
    {"max-waiting", "N", COUNT, AT(max_waiting), "2000", "the most clients in ?wait"},
    {"slurm-partition", "NAME", TEXT, AT(slurm.partition), NULL, "where tasks run (default: Slurm's)"},
    {"slurm-account", "NAME", TEXT, AT(slurm.account), NULL, "whom tasks are charged to (default: Slurm's)"},
    {"slurm-tasks", "N", COUNT, AT(slurm.tasks), NULL, "the most tasks at once (default: --workers, or 16)"},
    {"slurm-cpus", "N", COUNT, AT(slurm.cpus), NULL, "processors and threads of each task (default: 1)"},
    {"slurm-program", "PATH", TEXT, AT(slurm.program), NULL, "petrov on the nodes (default: this file)"},
    {0},
};

struct unit {
    const char *name;
    double factor;
};

static const struct unit SIZES[] = {
    {"", 1},         {"B", 1},       {"K", 0x1p10},   {"KB", 0x1p10},  {"KiB", 0x1p10},
    {"M", 0x1p20},   {"MB", 0x1p20}, {"MiB", 0x1p20}, {"G", 0x1p30},   {"GB", 0x1p30},
    {"GiB", 0x1p30}, {"T", 0x1p40},  {"TB", 0x1p40},  {"TiB", 0x1p40}, {0}};
static const struct unit DURATIONS[] = {{"", 1},     {"s", 1},     {"m", 60}, {"min", 60},
                                        {"h", 3600}, {"d", 86400}, {0}};
static const struct unit PLAIN[] = {{"", 1}, {0}};

/* NaN unless the text is a number with one of the units. */
static double quantity(const char *text, const struct unit *units) {
    char *end;
    double number = strtod(text, &end);
    for (; end != text && units->name; units++)
        if (strcasecmp(end + (*end == ' '), units->name) == 0)
            return number * units->factor;
    return NAN;
}

static const char *add_host(const char **hosts, const char *name) {
    int count = 0;
    while (hosts[count])
        count++;
    if (count == MAX_HOSTS)
        return "fewer names";
    hosts[count] = name;
    return strchr(name, '/') ? "a name such as petrov.example.org, without a scheme or a path" : NULL;
}

/* Returns what the flag takes, if the value is not that. */
static const char *set(serve_options *options, const struct flag *flag, const char *value) {
    void *member = (char *)options + flag->offset;
    double number = 0;
    switch (flag->kind) {
    case SWITCH:
        *(bool *)member = true;
        return value ? "no value" : NULL;
    case TEXT:
        *(const char **)member = value;
        return *value ? NULL : flag->argument;
    case HOST:
        return add_host(member, value);
    case COUNT:
        number = quantity(value, PLAIN);
        if (!(number >= 1 && number <= 1e9 && number == floor(number)))
            return "a whole number, 1 or more";
        *(int *)member = (int)number;
        return NULL;
    case SIZE:
        number = *(double *)member = quantity(value, SIZES);
        return number >= 1 && number <= 1e18 ? NULL : "a size such as 512M or 8G";
    case DURATION:
        number = *(double *)member = quantity(value, DURATIONS);
        return number >= 0 && number <= 1e10 ? NULL : "a duration such as 90s, 15m, 12h or 30d";
    }
    return NULL;
}

static void print_help(void) {
    puts("Usage: petrov serve [OPTION]...\n\n"
         "Runs the service: the API, the dashboard and the workers. Prints its address once it is ready.\n");
    for (const struct flag *flag = FLAGS; flag->name; flag++) {
        printf("  --%s %-*s %s", flag->name, 24 - (int)strlen(flag->name), flag->argument, flag->help);
        if (flag->initial)
            printf(" (default: %s)", flag->initial);
        putchar('\n');
    }
    puts("\nA SIZE is bytes, or a number with K, M, G or T (powers of 1024).\n"
         "A DURATION is seconds, or a number with s, m, h or d.");
}

static const struct flag *flag_named(const char *argument) {
    size_t length = strcspn(argument, "=");
    for (const struct flag *flag = FLAGS; flag->name && strncmp(argument, "--", 2) == 0; flag++)
        if (strlen(flag->name) + 2 == length && strncmp(argument + 2, flag->name, length - 2) == 0)
            return flag;
    return NULL;
}

/* Reads the flag at argv[*index], and moves past its value. */
static bool read_flag(char **argv, int *index, serve_options *options) {
    const struct flag *flag = flag_named(argv[*index]);
    if (!flag) {
        fprintf(stderr, "petrov serve: there is no option %s; see petrov serve --help\n", argv[*index]);
        return false;
    }
    const char *value = strchr(argv[*index], '=');
    if (value)
        value++;
    else if (flag->kind != SWITCH)
        value = argv[*index + 1] ? argv[++*index] : "";
    const char *expected = set(options, flag, value);
    if (expected)
        fprintf(stderr, "petrov serve: --%s takes %s, not \"%s\"\n", flag->name, expected, value);
    return !expected;
}

static void fill_for_slurm(serve_options *options) {
    slurm_options *slurm = &options->slurm;
    if (!slurm->tasks)
        slurm->tasks = options->workers ? options->workers : 16;
    if (!slurm->cpus)
        slurm->cpus = 1;
    options->workers = slurm->tasks;
}

static void fill_from_machine(serve_options *options) {
    if (!options->threads)
        options->threads = machine_cores();
    if (!options->workers)
        options->workers = options->threads;
    if (options->memory == 0)
        options->memory = fmax(0.8 * machine_memory(), options->job_memory);
    if (options->job_memory == 0)
        options->job_memory = strcmp(options->executor, "local") == 0
                                  ? fmin(options->memory, machine_process_limit())
                                  : options->memory;
}

static bool is_consistent(const serve_options *options) {
    const slurm_options *slurm = &options->slurm;
    const char *fault = NULL;
    if (strcmp(options->executor, "local") != 0 && strcmp(options->executor, "slurm") != 0)
        fault = "--executor takes local or slurm";
    else if (strcmp(options->executor, "local") == 0 &&
             (slurm->partition || slurm->account || slurm->program || slurm->tasks || slurm->cpus))
        fault = "the --slurm options need --executor slurm";
    else if (slurm->program && slurm->program[0] != '/')
        fault = "--slurm-program takes an absolute path";
    else if (options->job_memory > options->memory)
        fault = "--job-memory cannot be more than --memory";
    else if (options->workers > 4096 || options->threads > 4096)
        fault = "--workers, --threads and --slurm-tasks take at most 4096";
    if (fault)
        fprintf(stderr, "petrov serve: %s\n", fault);
    return !fault;
}

bool serve_options_read(int argc, char **argv, serve_options *options, int *status) {
    *options = (serve_options){0};
    *status = 2;
    for (const struct flag *flag = FLAGS; flag->name; flag++)
        if (flag->initial)
            set(options, flag, flag->initial);
    for (int i = 1; i < argc; i++) {
        if (strcmp(argv[i], "--help") == 0 || strcmp(argv[i], "-h") == 0) {
            print_help();
            *status = 0;
            return false;
        }
        if (!read_flag(argv, &i, options))
            return false;
    }
    if (strcmp(options->executor, "slurm") == 0)
        fill_for_slurm(options);
    fill_from_machine(options);
    return is_consistent(options);
}
