#include "core/base/capacity.h"

#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

/* The names that differ between the two versions of control groups. */
typedef struct {
    const char *controller, *file_system, *usual_mount, *limit_file, *in_use_key;
} cgroup_version;

static const cgroup_version VERSIONS[] = {
    {"", "cgroup2", "/sys/fs/cgroup", "/memory.max", "anon "},
    {"memory", "cgroup", "/sys/fs/cgroup/memory", "/memory.limit_in_bytes", "total_rss "},
};

static FILE *open_in(const char *folder, const char *name) {
    char path[PATH_MAX];
    return snprintf(path, sizeof path, "%s%s", folder, name) < PATH_MAX ? fopen(path, "re") : NULL;
}

/* The number after `key` at the start of a line of a kernel file; NaN, which fmin and fmax pass
 * over, if there is none. */
static double kernel_figure(const char *folder, const char *name, const char *key) {
    FILE *file = open_in(folder, name);
    if (!file) return NAN;
    double figure = NAN;
    char line[128];
    while (isnan(figure) && fgets(line, sizeof line, file)) {
        if (strncmp(line, key, strlen(key)) != 0) continue;
        char *start = line + strlen(key), *end = NULL;
        const unsigned long long number = strtoull(start, &end, 10);
        if (end != start) figure = (double)number;
    }
    fclose(file);
    return figure;
}

static double own_bytes(const char *root, const char *key) {
    return fmax(1024 * kernel_figure(root, "/proc/self/status", key), 0);
}

/* Whether a list with commas has that item. */
static bool lists(char *list, const char *item) {
    while (list)
        if (strcmp(strsep(&list, ","), item) == 0) return true;
    return false;
}

/* This process's group, from a line "number:controllers:path". "" for the top, or for none. */
static void find_group(const char *root, const cgroup_version *version, char group[PATH_MAX]) {
    FILE *file = open_in(root, "/proc/self/cgroup");
    char line[PATH_MAX];
    group[0] = '\0';
    while (file && fgets(line, sizeof line, file)) {
        char *rest = line;
        strsep(&rest, ":");
        if (!lists(strsep(&rest, ":"), version->controller) || !rest) continue;
        const char *path = strsep(&rest, "\n");
        if (strcmp(path, "/") != 0) memcpy(group, path, strlen(path) + 1);
    }
    if (file) fclose(file);
}

/* For a line of mountinfo, "id parent device shown place ... - type source options": if it mounts
 * a part of the hierarchy that holds `group`, the rest of the group's path; otherwise NULL. */
static const char *below_mount(char *line, const cgroup_version *version, const char *group,
                               const char **place) {
    char *tail = strstr(line, " - ");
    if (!tail) return NULL;
    tail += strlen(" - ");
    if (strcmp(strsep(&tail, " "), version->file_system) != 0) return NULL;
    strsep(&tail, " ");
    if (version->controller[0] && !lists(strsep(&tail, "\n"), version->controller)) return NULL;
    for (int field = 0; field < 3; field++) strsep(&line, " ");
    const char *shown = strsep(&line, " ");
    *place = strsep(&line, " ");
    if (!shown || !*place) return NULL;
    const size_t length = strcmp(shown, "/") == 0 ? 0 : strlen(shown);
    const bool holds = !strncmp(group, shown, length) && (!group[length] || group[length] == '/');
    return holds ? group + length : NULL;
}

/* Writes the folder of this process's group, and returns the length of the mount's part of it. */
static size_t find_folder(const char *root, const cgroup_version *version, char folder[PATH_MAX]) {
    char group[PATH_MAX], line[PATH_MAX];
    find_group(root, version, group);
    FILE *file = open_in(root, "/proc/self/mountinfo");
    const char *place = NULL, *below = NULL;
    while (file && !below && fgets(line, sizeof line, file))
        below = below_mount(line, version, group, &place);
    if (file) fclose(file);
    if (!below) place = version->usual_mount, below = group;
    if (snprintf(folder, PATH_MAX, "%s%s%s", root, place, below) >= PATH_MAX) folder[0] = '\0';
    return strlen(root) + strlen(place);
}

/* Slurm and systemd put the limit on a group somewhere above the process's own. A group's other
 * processes count against it; its cache of files does not, since the kernel takes that back. */
static double left_in_cgroups(const char *root, const cgroup_version *version) {
    char folder[PATH_MAX];
    const size_t top = find_folder(root, version, folder);
    const double own = own_bytes(root, "VmRSS:");
    double left = INFINITY;
    for (char *end = strchr(folder, '\0'); end && end >= folder + top; end = strrchr(folder, '/')) {
        *end = '\0';
        const double limit = kernel_figure(folder, version->limit_file, "");
        if (isnan(limit)) continue;
        const double in_use = kernel_figure(folder, "/memory.stat", version->in_use_key);
        left = fmin(left, limit - fmax(in_use, own));
    }
    return left;
}

static double process_limit(int resource) {
    struct rlimit limit;
    const bool limited = getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
    return limited ? (double)limit.rlim_cur : INFINITY;
}

double mdiv_mapping_limit(void) {
    return fmin(process_limit(RLIMIT_AS), process_limit(RLIMIT_DATA));
}

double mdiv_free_bytes(const char *root) {
    double left = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    left = fmin(left, 1024 * kernel_figure(root, "/proc/meminfo", "MemAvailable:"));
    for (size_t i = 0; i < sizeof VERSIONS / sizeof *VERSIONS; i++)
        left = fmin(left, left_in_cgroups(root, &VERSIONS[i]));
    if (isfinite(mdiv_mapping_limit())) {
        left = fmin(left, process_limit(RLIMIT_AS) - own_bytes(root, "VmSize:"));
        left = fmin(left, process_limit(RLIMIT_DATA) - own_bytes(root, "VmData:"));
    }
    return fmax(left, 0);
}
