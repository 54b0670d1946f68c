#include "tests/support/command.h"

#include "tests/support/testing.h"

#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

enum {
    MOST_ARGUMENTS = 32
};

/* ends[0] reads what is written to ends[1]. */
static void open_channel(bool terminal, int ends[2])
{
    if (!terminal) {
        require(pipe(ends) == 0);
        return;
    }
    ends[0] = posix_openpt(O_RDWR | O_NOCTTY);
    require(ends[0] >= 0 && grantpt(ends[0]) == 0 && unlockpt(ends[0]) == 0);
    const char *name = ptsname(ends[0]);
    require(name && setenv("TERM", "xterm", 1) == 0);
    ends[1] = open(name, O_WRONLY | O_NOCTTY);
    require(ends[1] >= 0);
}

static pid_t start(const char *const *arguments, int out, int err)
{
    char *argv[MOST_ARGUMENTS + 2] = {EXI_BINARY_DIR "/exitance"};
    for (int i = 0; arguments[i]; i++) {
        require(i < MOST_ARGUMENTS);
        argv[i + 1] = (char *)arguments[i];
    }
    posix_spawn_file_actions_t actions;
    require(posix_spawn_file_actions_init(&actions) == 0);
    require(posix_spawn_file_actions_adddup2(&actions, out, STDOUT_FILENO) == 0);
    require(posix_spawn_file_actions_adddup2(&actions, err, STDERR_FILENO) == 0);
    pid_t child;
    require(posix_spawn(&child, argv[0], &actions, NULL, argv, environ) == 0);
    posix_spawn_file_actions_destroy(&actions);
    return child;
}

void command_run(command_setting setting, const char *const *arguments, command_result *result)
{
    memset(result, 0, sizeof *result);
    FILE *out = tmpfile();
    require(out);
    int err[2];
    open_channel(setting.terminal, err);
    const pid_t child = start(arguments, fileno(out), err[1]);
    close(err[1]);
    for (size_t used = 0;;) {
        const ssize_t got = read(err[0], result->err + used, sizeof result->err - 1 - used);
        if (got <= 0)
            break;
        used += (size_t)got;
        if (setting.interrupt_at && strstr(result->err, setting.interrupt_at)) {
            kill(child, SIGINT);
            setting.interrupt_at = NULL;
        }
    }
    close(err[0]);
    int status;
    require(waitpid(child, &status, 0) == child);
    result->status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
    require(fseek(out, 0, SEEK_SET) == 0);
    result->out[fread(result->out, 1, sizeof result->out - 1, out)] = '\0';
    fclose(out);
}
