#include "keys.h"

#include <openssl/core_names.h>
#include <openssl/ec.h>
#include <openssl/evp.h>

enum { FIELD_MAX = 600 };

static bool is_ecdsa(uint8_t algorithm)
{
	return algorithm == ALGORITHM_P256 || algorithm == ALGORITHM_P384;
}

static EVP_PKEY *generate(uint8_t algorithm, size_t bits)
{
	if (algorithm < ALGORITHM_P256)
		return EVP_PKEY_Q_keygen(NULL, NULL, "RSA", bits);
	if (is_ecdsa(algorithm))
		return EVP_PKEY_Q_keygen(NULL, NULL, "EC",
					 algorithm == ALGORITHM_P256 ? "P-256" : "P-384");
	return EVP_PKEY_Q_keygen(NULL, NULL, algorithm == ALGORITHM_ED448 ? "ED448" : "ED25519");
}

static struct bytes padded(const BIGNUM *number, size_t size)
{
	uint8_t *data = scratch(size);

	cr_assert_geq(BN_bn2binpad(number, data, (int)size), 0);
	return bytes_of(data, size);
}

static struct bytes material_of(const EVP_PKEY *pair, uint8_t algorithm)
{
	uint8_t point[FIELD_MAX];
	BIGNUM *modulus = NULL;
	struct bytes material;
	size_t size = 0;

	if (algorithm >= ALGORITHM_P256) {
		cr_assert(EVP_PKEY_get_octet_string_param(pair, OSSL_PKEY_PARAM_PUB_KEY, point,
							  sizeof point, &size));
		/* DNSSEC leaves out the byte that says that a point is uncompressed. */
		return copy_of(bytes_of(point + is_ecdsa(algorithm), size - is_ecdsa(algorithm)));
	}
	cr_assert(EVP_PKEY_get_bn_param(pair, OSSL_PKEY_PARAM_RSA_N, &modulus));
	material = CONCAT(hex("03 010001"), padded(modulus, (size_t)BN_num_bytes(modulus)));
	BN_free(modulus);
	return material;
}

struct key key_of(const char *zone, uint8_t algorithm, size_t bits)
{
	/* In scratch memory the pair stays reachable, and so is no leak. */
	void **pair = scratch(sizeof *pair);
	struct key key = { .pair = *pair = generate(algorithm, bits), .algorithm = algorithm };

	cr_assert_not_null(key.pair);
	key.material = material_of(key.pair, algorithm);
	key.dnskey = record_of(zone, TYPE_DNSKEY,
			       CONCAT(with_byte(hex("0100 03 00"), 3, algorithm), key.material));
	return key;
}

static const char *hash_for(uint8_t algorithm)
{
	static const char *const names[ALGORITHM_ED448 + 1] = {
		[ALGORITHM_RSASHA1] = "SHA1",     [ALGORITHM_RSASHA1_NSEC3] = "SHA1",
		[ALGORITHM_RSASHA256] = "SHA256", [ALGORITHM_RSASHA512] = "SHA512",
		[ALGORITHM_P256] = "SHA256",      [ALGORITHM_P384] = "SHA384",
	};

	return names[algorithm];
}

static struct bytes without_der(struct bytes der, size_t half)
{
	ECDSA_SIG *pair = d2i_ECDSA_SIG(NULL, &der.data, (long)der.size);
	struct bytes signature =
		CONCAT(padded(ECDSA_SIG_get0_r(pair), half), padded(ECDSA_SIG_get0_s(pair), half));

	ECDSA_SIG_free(pair);
	return signature;
}

struct bytes key_sign(const struct key *key, struct bytes data)
{
	EVP_MD_CTX *context = EVP_MD_CTX_new();
	uint8_t signature[FIELD_MAX];
	size_t size = sizeof signature;

	cr_assert(EVP_DigestSignInit_ex(context, NULL, hash_for(key->algorithm), NULL, NULL,
					key->pair, NULL));
	cr_assert(EVP_DigestSign(context, signature, &size, data.data, data.size));
	EVP_MD_CTX_free(context);
	if (is_ecdsa(key->algorithm))
		return without_der(bytes_of(signature, size), key->material.size / 2);
	return copy_of(bytes_of(signature, size));
}

struct bytes digest_of(const char *function, struct bytes data)
{
	uint8_t *digest = scratch(EVP_MAX_MD_SIZE);
	size_t size = 0;

	if (!EVP_Q_digest(NULL, function, NULL, data.data, data.size, digest, &size))
		cr_assert_fail("no %s", function);
	return bytes_of(digest, size);
}
