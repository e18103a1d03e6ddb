#include "signer.h"

/* For the direct digests: EVP's allocations would take half of a fuzzer's time. */
#define OPENSSL_SUPPRESS_DEPRECATED

#include <criterion/criterion.h>
#include <openssl/core_names.h>
#include <openssl/ec.h>
#include <openssl/evp.h>
#include <openssl/param_build.h>
#include <openssl/rsa.h>
#include <openssl/sha.h>
#include <stdlib.h>

#include "arena.h"
#include "crypto/backend.h"

enum { RSA_BITS = 4096, FIELD_MAX = 600 };

/* Not in the arena, which may be rewound while the key lives on. */
struct signature {
	struct signature *next;
	uint8_t digest[SHA256_DIGEST_LENGTH], value[FIELD_MAX];
	size_t size;
};

struct key_pair {
	EVP_PKEY *key;
	uint8_t algorithm;
	struct bytes material;
	struct signature *made;
};

struct bytes digest_sha256(struct bytes first, struct bytes second)
{
	uint8_t *out = arena_zeroed(SHA256_DIGEST_LENGTH);
	SHA256_CTX state;

	cr_assert(SHA256_Init(&state) && SHA256_Update(&state, first.data, first.size) &&
		  SHA256_Update(&state, second.data, second.size) && SHA256_Final(out, &state));
	return bytes_of(out, SHA256_DIGEST_LENGTH);
}

struct bytes digest_nsec3(struct bytes name, struct bytes salt, unsigned iterations)
{
	uint8_t *out = arena_zeroed(SHA_DIGEST_LENGTH);
	SHA_CTX state;

	for (unsigned i = 0; i <= iterations; i++) {
		cr_assert(SHA1_Init(&state) && SHA1_Update(&state, name.data, name.size) &&
			  SHA1_Update(&state, salt.data, salt.size) && SHA1_Final(out, &state));
		name = bytes_of(out, SHA_DIGEST_LENGTH);
	}
	return name;
}

static bool is_ecdsa(const struct key_pair *pair)
{
	return pair->algorithm == ALGORITHM_P256 || pair->algorithm == ALGORITHM_P384;
}

static struct bytes derive_point(int curve, const BIGNUM *secret)
{
	EC_GROUP *group = EC_GROUP_new_by_curve_name(curve);
	EC_POINT *point = EC_POINT_new(group);
	uint8_t *out = arena_zeroed(FIELD_MAX);
	size_t size;

	cr_assert(EC_POINT_mul(group, point, secret, NULL, NULL, NULL));
	size = EC_POINT_point2oct(group, point, POINT_CONVERSION_UNCOMPRESSED, out, FIELD_MAX,
				  NULL);
	EC_POINT_free(point);
	EC_GROUP_free(group);
	return bytes_of(out + 1, size - 1);
}

static void make_ecdsa(struct key_pair *pair, struct bytes seed)
{
	const int curve = pair->algorithm == ALGORITHM_P256 ? NID_X9_62_prime256v1 : NID_secp384r1;
	/* One byte short, so that it is always below the order of the group. */
	BIGNUM *secret = BN_bin2bn(digest_sha256(seed, seed).data, SHA256_DIGEST_LENGTH - 1, NULL);
	EVP_PKEY_CTX *context = EVP_PKEY_CTX_new_from_name(NULL, "EC", NULL);
	OSSL_PARAM_BLD *builder = OSSL_PARAM_BLD_new();
	OSSL_PARAM *parameters;

	pair->material = derive_point(curve, secret);
	cr_assert(OSSL_PARAM_BLD_push_utf8_string(builder, OSSL_PKEY_PARAM_GROUP_NAME,
						  OBJ_nid2sn(curve), 0) &&
		  OSSL_PARAM_BLD_push_BN(builder, OSSL_PKEY_PARAM_PRIV_KEY, secret));
	parameters = OSSL_PARAM_BLD_to_param(builder);
	cr_assert(EVP_PKEY_fromdata_init(context) == 1 &&
		  EVP_PKEY_fromdata(context, &pair->key, EVP_PKEY_KEYPAIR, parameters) == 1);
	OSSL_PARAM_free(parameters);
	OSSL_PARAM_BLD_free(builder);
	EVP_PKEY_CTX_free(context);
	BN_free(secret);
}

static void make_eddsa(struct key_pair *pair, struct bytes seed)
{
	const bool ed448 = pair->algorithm == ALGORITHM_ED448;
	uint8_t secret[SHA512_DIGEST_LENGTH], *point = arena_zeroed(FIELD_MAX);
	size_t size = ed448 ? 57 : 32;

	SHA512(seed.data, seed.size, secret);
	pair->key = EVP_PKEY_new_raw_private_key(ed448 ? EVP_PKEY_ED448 : EVP_PKEY_ED25519, NULL,
						 secret, size);
	cr_assert(pair->key && EVP_PKEY_get_raw_public_key(pair->key, point, &size));
	pair->material = bytes_of(point, size);
}

/* Four primes are found much sooner than two, and a verifier cannot tell. */
static void make_rsa(struct key_pair *pair)
{
	static const uint8_t exponent[] = { 8, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xc5 };
	static uint8_t material[sizeof exponent + RSA_BITS / 8];
	static EVP_PKEY *key;

	if (!key) {
		EVP_PKEY_CTX *context = EVP_PKEY_CTX_new_from_name(NULL, "RSA", NULL);
		BIGNUM *number = BN_bin2bn(exponent + 1, exponent[0], NULL);

		cr_assert(EVP_PKEY_keygen_init(context) == 1 &&
			  EVP_PKEY_CTX_set_rsa_keygen_bits(context, RSA_BITS) == 1 &&
			  EVP_PKEY_CTX_set_rsa_keygen_primes(context, 4) == 1 &&
			  EVP_PKEY_CTX_set1_rsa_keygen_pubexp(context, number) == 1 &&
			  EVP_PKEY_keygen(context, &key) == 1 &&
			  EVP_PKEY_get_bn_param(key, OSSL_PKEY_PARAM_RSA_N, &number));
		memcpy(material, exponent, sizeof exponent);
		BN_bn2binpad(number, material + sizeof exponent, RSA_BITS / 8);
		BN_free(number);
		EVP_PKEY_CTX_free(context);
	}
	pair->key = key;
	pair->material = bytes_of(material, sizeof material);
}

struct key_pair *key_pair_of(uint8_t algorithm, struct bytes seed)
{
	struct key_pair *pair = arena_zeroed(sizeof *pair);

	pair->algorithm = algorithm;
	if (algorithm == ALGORITHM_RSASHA512)
		make_rsa(pair);
	else if (is_ecdsa(pair))
		make_ecdsa(pair, seed);
	else
		make_eddsa(pair, seed);
	return pair;
}

uint8_t key_pair_algorithm(const struct key_pair *pair)
{
	return pair->algorithm;
}

struct bytes key_pair_public(const struct key_pair *pair)
{
	return pair->material;
}

static void remove_der(struct signature *signature, int half)
{
	const uint8_t *at = signature->value;
	ECDSA_SIG *parts = d2i_ECDSA_SIG(NULL, &at, (long)signature->size);

	BN_bn2binpad(ECDSA_SIG_get0_r(parts), signature->value, half);
	BN_bn2binpad(ECDSA_SIG_get0_s(parts), signature->value + half, half);
	signature->size = 2 * (size_t)half;
	ECDSA_SIG_free(parts);
}

static void sign(const struct key_pair *pair, struct bytes data, struct signature *signature)
{
	static const char *const hashes[ALGORITHM_ED448 + 1] = {
		[ALGORITHM_RSASHA512] = "SHA512",
		[ALGORITHM_P256] = "SHA256",
		[ALGORITHM_P384] = "SHA384",
	};
	EVP_MD_CTX *context = EVP_MD_CTX_new();

	signature->size = sizeof signature->value;
	cr_assert(EVP_DigestSignInit_ex(context, NULL, hashes[pair->algorithm], NULL, NULL,
					pair->key, NULL) == 1 &&
		  EVP_DigestSign(context, signature->value, &signature->size, data.data,
				 data.size) == 1);
	EVP_MD_CTX_free(context);
	if (is_ecdsa(pair))
		remove_der(signature, (int)pair->material.size / 2);
}

struct bytes key_pair_sign(struct key_pair *pair, struct bytes data)
{
	const struct bytes digest = digest_sha256(data, bytes_of("", 0));
	struct signature *signature = pair->made;

	while (signature && memcmp(signature->digest, digest.data, digest.size) != 0)
		signature = signature->next;
	if (!signature) {
		signature = malloc(sizeof *signature);
		if (!signature)
			abort();
		signature->next = pair->made;
		pair->made = signature;
		memcpy(signature->digest, digest.data, digest.size);
		sign(pair, data, signature);
	}
	return bytes_of(signature->value, signature->size);
}
