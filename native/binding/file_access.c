#include "binding/file_access.h"

#include <endian.h>
#include <errno.h>
#include <linux/posix_acl.h>
#include <linux/posix_acl_xattr.h>
#include <stdbool.h>
#include <sys/xattr.h>
#include <unistd.h>

#define POSIX_ACL "system.posix_acl_access"

enum { MOST_ACL_ENTRIES = 1024, MOST_ATTRIBUTE_BYTES = 8192 };

/* With an ACL, the mode's group bits are only a mask over the named users and groups, and the
 * owning group's rights are an entry. False if the old file has an ACL that the new one lacks. */
static bool copy_posix_acl(const char *path, bool same_group, int fd) {
    struct {
        struct posix_acl_xattr_header header;
        struct posix_acl_xattr_entry entries[MOST_ACL_ENTRIES];
    } acl;
    const ssize_t size = getxattr(path, POSIX_ACL, &acl, sizeof acl);
    if (size < (ssize_t)sizeof acl.header)
        return size < 0 && (errno == ENODATA || errno == ENOTSUP);
    const size_t count = ((size_t)size - sizeof acl.header) / sizeof *acl.entries;
    for (size_t i = 0; i < count && !same_group; i++)
        if (le16toh(acl.entries[i].e_tag) == ACL_GROUP_OBJ) acl.entries[i].e_perm = 0;
    return fsetxattr(fd, POSIX_ACL, &acl, (size_t)size, 0) == 0;
}

static void copy_attribute(const char *path, const char *name, int fd) {
    char value[MOST_ATTRIBUTE_BYTES];
    const ssize_t size = getxattr(path, name, value, sizeof value);
    if (size >= 0) fsetxattr(fd, name, value, (size_t)size, 0);
}

static bool has_posix_acl(int fd) {
    return fgetxattr(fd, POSIX_ACL, NULL, 0) >= 0;
}

void mdiv_copy_access(const char *path, const struct stat *old, int fd) {
    const bool same_group =
        fchown(fd, old->st_uid, old->st_gid) == 0 || fchown(fd, (uid_t)-1, old->st_gid) == 0;
    fremovexattr(fd, POSIX_ACL); /* the folder's default */
    if (!copy_posix_acl(path, same_group, fd)) return;
    if (!has_posix_acl(fd)) fchmod(fd, old->st_mode & (same_group ? 0777 : 0707));
    if (same_group) copy_attribute(path, "system.nfs4_acl", fd);
    copy_attribute(path, "security.selinux", fd);
}
