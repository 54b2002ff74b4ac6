package store

import (
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"fmt"

	"golang.org/x/crypto/chacha20poly1305"
)

// KeySize is the length of Options.Key.
const KeySize = 32

const digestSize = 16

// vault encrypts values. A nil vault leaves them as they are.
type vault struct {
	cipher    cipher.AEAD // its nonces are long enough to be random for any number of messages
	searchKey []byte
}

func newVault(key []byte) (*vault, error) {
	if len(key) != KeySize {
		return nil, fmt.Errorf("the key must be of %d bytes", KeySize)
	}
	keys, err := hkdf.Key(sha256.New, key, nil, "itkbars store", 2*KeySize)
	if err != nil {
		return nil, err
	}
	aead, err := chacha20poly1305.NewX(keys[:KeySize])
	return &vault{aead, keys[KeySize:]}, err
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
func (v *vault) blind(digest []byte) []byte {
	if v == nil {
		return digest
	}
	mac := hmac.New(sha256.New, v.searchKey)
	mac.Write(digest)
	return mac.Sum(nil)[:digestSize]
}
