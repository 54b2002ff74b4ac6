package store

import (
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"slices"

	"golang.org/x/crypto/chacha20poly1305"
)

// KeySize is the length of Options.Key.
const KeySize = 32

const digestSize = 16

// vault encrypts values. A nil vault leaves them as they are.
type vault struct {
	secrets    []byte      // KeySize bytes for each key that the store has had, oldest first
	cipher     cipher.AEAD // its nonces are long enough to be random for any number of messages
	searchKeys [][]byte    // one for each secret
	auditKey   []byte
}

// newVault seals and signs with the last of the secrets.
func newVault(secrets []byte) *vault {
	v := &vault{secrets: secrets}
	for secret := range slices.Chunk(secrets, KeySize) {
		// Neither call can fail with these lengths.
		keys, _ := hkdf.Key(sha256.New, secret, nil, "itkbars store", 3*KeySize)
		v.cipher, _ = chacha20poly1305.NewX(keys[:KeySize])
		v.searchKeys, v.auditKey = append(v.searchKeys, keys[KeySize:2*KeySize]), keys[2*KeySize:]
	}
	return v
}

// next returns a vault with one more secret.
func (v *vault) next() *vault {
	secret := make([]byte, KeySize)
	rand.Read(secret)
	if v == nil {
		return newVault(secret)
	}
	return newVault(slices.Concat(v.secrets, secret))
}

// seal returns a nonce and then the ciphertext, which opens only with the same place.
func (v *vault) seal(data []byte, place string) []byte {
	if v == nil {
		return data
	}
	nonce := make([]byte, v.cipher.NonceSize(), v.cipher.NonceSize()+len(data)+v.cipher.Overhead())
	rand.Read(nonce)
	return v.cipher.Seal(nonce, nonce, data, []byte(place))
}

func (v *vault) open(sealed []byte, place string) ([]byte, error) {
	if v == nil {
		return sealed, nil
	}
	if n := v.cipher.NonceSize(); len(sealed) >= n {
		if data, err := v.cipher.Open(nil, sealed[:n], sealed[n:], []byte(place)); err == nil {
			return data, nil
		}
	}
	return nil, ErrDamaged
}

// blind keeps equal digests equal, but stops anyone without the key from trying every NHS number.
// What was blinded cannot be had back, so each new secret blinds what the last one gave.
func (v *vault) blind(digest []byte) []byte {
	if v == nil {
		return digest
	}
	for _, key := range v.searchKeys {
		digest = mac(key, digest)[:digestSize]
	}
	return digest
}

// blindAgain turns what the vault before this one has blinded into what this one would give.
func (v *vault) blindAgain(blinded []byte) []byte {
	return mac(v.searchKeys[len(v.searchKeys)-1], blinded)[:digestSize]
}

// sign vouches for some data of the audit trail. Anyone can make a nil vault's signature.
func (v *vault) sign(purpose string, data []byte) []byte {
	var key []byte
	if v != nil {
		key = v.auditKey
	}
	return mac(key, append([]byte(purpose+"\n"), data...))
}

func mac(key, data []byte) []byte {
	h := hmac.New(sha256.New, key)
	h.Write(data)
	return h.Sum(nil)
}
