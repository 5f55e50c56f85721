/* A file that replaces another whole or not at all. Lua's io cannot tell a device from a file,
 * follow a link, keep a mode or sync. Failures are nil and the system's reason. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/magic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "binding/base/binding.h"
#include "binding/file_access.h"

#define OUTPUT_TYPE "mdiv.output"

enum { MAX_LINKS = 40, MAX_TEMPORARY_NAMES = 1000 };

typedef struct {
    FILE *file;
    char target[PATH_MAX];
    char temporary[PATH_MAX]; /* empty when the target is written in place */
} output;

static bool same_inode(const struct stat *a, const struct stat *b) {
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/* Writes `name`, as seen from the folder that holds `path`, to `joined`, which may be `path`. */
static bool beside(const char *path, const char *name, char joined[PATH_MAX]) {
    const char *slash = name[0] == '/' ? NULL : strrchr(path, '/');
    const size_t folder = slash ? (size_t)(slash - path) + 1 : 0, length = strlen(name);
    if (folder + length >= PATH_MAX) {
        errno = ENAMETOOLONG;
        return false;
    }
    memmove(joined, path, folder);
    memcpy(joined + folder, name, length + 1);
    return true;
}

/* Whether `path` is an entry of /proc/PID/fd, to which /dev/fd/3 and /dev/stdout lead. Such a link
 * stands for a file that is open, and not for the name that it shows. */
static bool is_descriptor(const char *path) {
    char folder[PATH_MAX];
    struct statfs file_system;
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    return name[0] && !name[strspn(name, "0123456789")] && beside(path, ".", folder) &&
           statfs(folder, &file_system) == 0 && file_system.f_type == PROC_SUPER_MAGIC;
}

/* The file that `path` leads to. Unlike realpath, this allows that it does not exist yet. */
static bool follow_links(const char *path, char target[PATH_MAX]) {
    if (!beside("", path, target)) return false;
    for (int links = 0; links < MAX_LINKS; links++) {
        if (is_descriptor(target)) return true;
        char next[PATH_MAX];
        const ssize_t length = readlink(target, next, sizeof next - 1);
        if (length < 0) return errno == EINVAL || errno == ENOENT;
        next[length] = '\0';
        if (!beside(target, next, target)) return false;
    }
    errno = ELOOP;
    return false;
}

/* Not mkstemp, which would hide the umask from a new file. */
static int create_temporary(output *out, mode_t mode) {
    for (int attempt = 0; attempt < MAX_TEMPORARY_NAMES; attempt++) {
        char name[64];
        snprintf(name, sizeof name, ".mdiv-%ld-%d.tmp", (long)getpid(), attempt);
        if (!beside(out->target, name, out->temporary)) break;
        const int fd = open(out->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
        if (fd >= 0) return fd;
        if (errno != EEXIST) break;
    }
    out->temporary[0] = '\0';
    return -1;
}

static bool is_open_as(int fd, const struct stat *file) {
    struct stat stream;
    return fstat(fd, &stream) == 0 && same_inode(file, &stream);
}

/* Writes where the shell would, and appends if it does. Another process's is only appended to. */
static int share_descriptor(const char *path, const struct stat *file) {
    const char *slash = strrchr(path, '/');
    const int fd = (int)strtol(slash ? slash + 1 : path, NULL, 10);
    if (!is_open_as(fd, file)) return open(path, O_WRONLY | O_APPEND | O_CLOEXEC | O_NOCTTY);
    if ((fcntl(fd, F_GETFL) & O_ACCMODE) != O_RDONLY) return fcntl(fd, F_DUPFD_CLOEXEC, 0);
    errno = EBADF;
    return -1;
}

static int open_descriptor(output *out, const char *path) {
    struct stat old;
    if (!follow_links(path, out->target)) return -1;
    if (stat(path, &old) != 0) return create_temporary(out, 0666);
    if (is_descriptor(out->target)) return share_descriptor(out->target, &old);
    for (int fd = STDOUT_FILENO; fd <= STDERR_FILENO; fd++)
        if (is_open_as(fd, &old)) return fcntl(fd, F_DUPFD_CLOEXEC, 0);
    if (!S_ISREG(old.st_mode)) return open(path, O_WRONLY | O_CLOEXEC | O_NOCTTY);
    /* A rename needs no right to the old file, but a read-only file is meant to stay. */
    if (access(path, W_OK) != 0) return -1;
    const int fd = create_temporary(out, 0600);
    if (fd >= 0) mdiv_copy_access(path, &old, fd);
    return fd;
}

/* Both __gc and __close: whatever was not committed is thrown away. */
static int l_discard(lua_State *L) {
    output *out = luaL_checkudata(L, 1, OUTPUT_TYPE);
    if (out->file) fclose(out->file);
    if (out->temporary[0]) unlink(out->temporary);
    out->file = NULL;
    out->temporary[0] = '\0';
    return 0;
}

/* open_output(path) → a handle, to be held in a to-be-closed variable. */
static int l_open_output(lua_State *L) {
    const char *path = mdiv_lua_check_path(L, 1);
    output *out = mdiv_lua_new_object(L, OUTPUT_TYPE, sizeof *out, 0);
    const int fd = open_descriptor(out, path);
    if (fd >= 0 && (out->file = fdopen(fd, "w")) != NULL) return 1;
    const int reason = errno;
    if (fd >= 0) close(fd);
    errno = reason;
    return luaL_fileresult(L, false, NULL);
}

static output *check_open(lua_State *L) {
    output *out = luaL_checkudata(L, 1, OUTPUT_TYPE);
    if (!out->file) luaL_error(L, "the output file is closed");
    return out;
}

static int l_write(lua_State *L) {
    const output *out = check_open(L);
    size_t length;
    const char *text = luaL_checklstring(L, 2, &length);
    return luaL_fileresult(L, fwrite(text, 1, length, out->file) == length, NULL);
}

/* Some file systems report a full disk only at the sync or the close. */
static int l_commit(lua_State *L) {
    output *out = check_open(L);
    const bool in_place = !out->temporary[0];
    bool done = fflush(out->file) == 0 &&
                (in_place || fsync(fileno(out->file)) == 0 || errno == EINVAL || errno == ENOTSUP);
    if (done) {
        done = fclose(out->file) == 0 && (in_place || rename(out->temporary, out->target) == 0);
        out->file = NULL;
    }
    if (done) out->temporary[0] = '\0';
    return luaL_fileresult(L, done, NULL);
}

/* For a file that does not exist: the folder that it would be in, and its name there. */
static const char *future_place(const char *path, char target[PATH_MAX], struct stat *folder) {
    char dot[PATH_MAX];
    if (!follow_links(path, target) || !beside(target, ".", dot) || stat(dot, folder) != 0)
        return NULL;
    const char *slash = strrchr(target, '/');
    return slash ? slash + 1 : target;
}

static bool same_file(const char *first, const char *second) {
    struct stat a, b;
    if (stat(first, &a) == 0)
        return stat(second, &b) == 0 && S_ISREG(a.st_mode) && same_inode(&a, &b);
    char target_a[PATH_MAX], target_b[PATH_MAX];
    const char *name_a = future_place(first, target_a, &a),
               *name_b = future_place(second, target_b, &b);
    return name_a && name_b && same_inode(&a, &b) && strcmp(name_a, name_b) == 0;
}

static int l_same_file(lua_State *L) {
    lua_pushboolean(L, same_file(mdiv_lua_check_path(L, 1), mdiv_lua_check_path(L, 2)));
    return 1;
}

/* make_folder(path): one level; a folder that exists is success. */
static int l_make_folder(lua_State *L) {
    return luaL_fileresult(L, mkdir(mdiv_lua_check_path(L, 1), 0777) == 0 || errno == EEXIST, NULL);
}

void mdiv_lua_open_output(lua_State *L) {
    static const luaL_Reg metamethods[] = {
        {"__gc", l_discard}, {"__close", l_discard}, {NULL, NULL}};
    static const luaL_Reg methods[] = {{"write", l_write}, {"commit", l_commit}, {NULL, NULL}};
    static const luaL_Reg functions[] = {{"open_output", l_open_output},
                                         {"same_file", l_same_file},
                                         {"make_folder", l_make_folder},
                                         {NULL, NULL}};
    mdiv_lua_new_type(L, OUTPUT_TYPE, metamethods, methods);
    lua_pop(L, 1);
    luaL_setfuncs(L, functions, 0);
}
