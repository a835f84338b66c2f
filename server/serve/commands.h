/* The service's commands. argv[0] is the command's name; each returns the program's exit status. */
#ifndef SERVE_COMMANDS_H
#define SERVE_COMMANDS_H

int serve_main(int argc, char **argv);
int worker_main(int argc, char **argv);
int backup_main(int argc, char **argv);

#endif
