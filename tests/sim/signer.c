#include "signer.h"

#include <criterion/criterion.h>
#include <openssl/core_names.h>
#include <openssl/ec.h>
#include <openssl/evp.h>
#include <openssl/param_build.h>
#include <openssl/sha.h>

#include "arena.h"

struct signature {
	struct signature *next;
	struct bytes digest;
	uint8_t value[P256_SIZE];
};

struct key_pair {
	EVP_PKEY *key;
	uint8_t point[1 + P256_SIZE];
	struct signature *made;
};

static void hash(const EVP_MD *method, struct bytes first, struct bytes second, uint8_t *out)
{
	EVP_MD_CTX *context = EVP_MD_CTX_new();
	bool done = EVP_DigestInit(context, method) &&
		    EVP_DigestUpdate(context, first.data, first.size) &&
		    EVP_DigestUpdate(context, second.data, second.size) &&
		    EVP_DigestFinal(context, out, NULL);

	EVP_MD_CTX_free(context);
	cr_assert(done);
}

struct bytes digest_sha256(struct bytes first, struct bytes second)
{
	uint8_t *out = arena_zeroed(SHA256_DIGEST_LENGTH);

	hash(EVP_sha256(), first, second, out);
	return bytes_of(out, SHA256_DIGEST_LENGTH);
}

struct bytes digest_nsec3(struct bytes name, struct bytes salt, unsigned iterations)
{
	uint8_t *out = arena_zeroed(SHA_DIGEST_LENGTH);
	const struct bytes result = bytes_of(out, SHA_DIGEST_LENGTH);

	for (unsigned i = 0; i <= iterations; i++)
		hash(EVP_sha1(), i ? result : name, salt, out);
	return result;
}

static bool derive_point(struct key_pair *pair, const BIGNUM *secret)
{
	EC_GROUP *group = EC_GROUP_new_by_curve_name(NID_X9_62_prime256v1);
	EC_POINT *point = EC_POINT_new(group);
	bool done = EC_POINT_mul(group, point, secret, NULL, NULL, NULL) &&
		    EC_POINT_point2oct(group, point, POINT_CONVERSION_UNCOMPRESSED, pair->point,
				       sizeof pair->point, NULL);

	EC_POINT_free(point);
	EC_GROUP_free(group);
	return done;
}

struct key_pair *key_pair_from(struct bytes seed)
{
	struct key_pair *pair = arena_zeroed(sizeof *pair);
	/* One byte short, so that it is always below the order of the group. */
	BIGNUM *secret = BN_bin2bn(digest_sha256(seed, seed).data, SHA256_DIGEST_LENGTH - 1, NULL);
	EVP_PKEY_CTX *context = EVP_PKEY_CTX_new_from_name(NULL, "EC", NULL);
	OSSL_PARAM_BLD *builder = OSSL_PARAM_BLD_new();
	OSSL_PARAM *parameters;

	cr_assert(
		derive_point(pair, secret) &&
		OSSL_PARAM_BLD_push_utf8_string(builder, OSSL_PKEY_PARAM_GROUP_NAME, "P-256", 0) &&
		OSSL_PARAM_BLD_push_BN(builder, OSSL_PKEY_PARAM_PRIV_KEY, secret));
	parameters = OSSL_PARAM_BLD_to_param(builder);
	cr_assert(EVP_PKEY_fromdata_init(context) == 1 &&
		  EVP_PKEY_fromdata(context, &pair->key, EVP_PKEY_KEYPAIR, parameters) == 1);
	OSSL_PARAM_free(parameters);
	OSSL_PARAM_BLD_free(builder);
	EVP_PKEY_CTX_free(context);
	BN_free(secret);
	return pair;
}

struct bytes key_pair_public(const struct key_pair *pair)
{
	return bytes_of(pair->point + 1, P256_SIZE);
}

static void sign(EVP_PKEY *key, struct signature *signature)
{
	enum { HALF = P256_SIZE / 2 };
	EVP_PKEY_CTX *context = EVP_PKEY_CTX_new(key, NULL);
	uint8_t der[2 * P256_SIZE];
	const uint8_t *at = der;
	size_t size = sizeof der;
	ECDSA_SIG *parts;

	cr_assert(EVP_PKEY_sign_init(context) == 1 &&
		  EVP_PKEY_sign(context, der, &size, signature->digest.data,
				signature->digest.size) == 1);
	parts = d2i_ECDSA_SIG(NULL, &at, (long)size);
	BN_bn2binpad(ECDSA_SIG_get0_r(parts), signature->value, HALF);
	BN_bn2binpad(ECDSA_SIG_get0_s(parts), signature->value + HALF, HALF);
	ECDSA_SIG_free(parts);
	EVP_PKEY_CTX_free(context);
}

struct bytes key_pair_sign(struct key_pair *pair, struct bytes data)
{
	const struct bytes digest = digest_sha256(data, bytes_of("", 0));
	struct signature *signature = pair->made;

	while (signature && !bytes_equal(signature->digest, digest))
		signature = signature->next;
	if (!signature) {
		signature = arena_zeroed(sizeof *signature);
		*signature = (struct signature){ .next = pair->made, .digest = digest };
		sign(pair->key, signature);
		pair->made = signature;
	}
	return bytes_of(signature->value, P256_SIZE);
}
