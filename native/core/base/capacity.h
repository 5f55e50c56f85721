/* What memory the machine, the job and the process's own limits leave to this process. */
#ifndef MDIV_BASE_CAPACITY_H
#define MDIV_BASE_CAPACITY_H

/* The bytes left under the tightest of those. `root` is the folder that holds the kernel's `proc`
 * and `sys`: "", but for a test. */
double mdiv_free_bytes(const char *root);

/* The tighter of `ulimit -v` and `ulimit -d`, in bytes; infinite if there is neither. */
double mdiv_mapping_limit(void);

#endif
