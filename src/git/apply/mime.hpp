// The encodings of a mail's headers and body: RFC 2045 and 2047.
#pragma once

#include <string>

#include "base/bytes.hpp"

namespace branchly {

// As UTF-8. Throws `invalid` for a word that is not in its charset.
std::string decode_mail_header(Bytes value);

// `encoding` is the Content-Transfer-Encoding in lowercase. One that needs no decoding gives the body as it
// is.
std::string decode_mail_body(Bytes body, Bytes encoding);

}  // namespace branchly
