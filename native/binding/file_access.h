/* Who may use a file that replaces another. */
#ifndef MDIV_BINDING_FILE_ACCESS_H
#define MDIV_BINDING_FILE_ACCESS_H

#include <sys/stat.h>

/* Gives the new, private file `fd` the owner, mode and ACL of the one at `path`, as far as the
 * user's rights and the file system allow. Nobody gains access that the old file did not give. */
void mdiv_copy_access(const char *path, const struct stat *old, int fd);

#endif
