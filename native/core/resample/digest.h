/* A fingerprint of data or of a file, which tells apart what differs by accident. It is the 64-bit
 * FNV-1a hash. Stored shards hold it, so it must never change. */
#ifndef MDIV_RESAMPLE_DIGEST_H
#define MDIV_RESAMPLE_DIGEST_H

#include <stddef.h>
#include <stdint.h>

#define MDIV_EMPTY_DIGEST UINT64_C(0xcbf29ce484222325)

static inline uint64_t mdiv_digest(uint64_t digest, const void *data, size_t bytes) {
    for (size_t i = 0; i < bytes; i++)
        digest = (digest ^ ((const unsigned char *)data)[i]) * UINT64_C(0x100000001b3);
    return digest;
}

#endif
