/* The Lua layer's source, which mk/bundle.lua turns into C at build time. */
#ifndef MDIV_HOST_BUNDLE_H
#define MDIV_HOST_BUNDLE_H

typedef struct {
    const char *name, *source;
} mdiv_bundled_module;

/* Ends with a NULL name. */
extern const mdiv_bundled_module mdiv_bundle[];

#endif
