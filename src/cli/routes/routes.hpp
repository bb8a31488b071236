// What programs ask for under /TENANT/NAME. Each of these is for the routes that its comment names.
#pragma once

#include "cli/gateway/handler.hpp"

namespace branchly::cli::serve {

// info/refs, git-upload-pack and git-receive-pack.
std::unique_ptr<Handler> handle_git(const Context& context);
// info/lfs/...
std::unique_ptr<Handler> handle_lfs(const Context& context);
// raw/REV/PATH
Answer answer_raw(const Context& context);
// archive/REV.tar.gz, .tar and .zip
Answer answer_archive(const Context& context);

// The media type under which a file of that name is served as a picture. Empty if it is none.
Bytes picture_type(Bytes path);

}  // namespace branchly::cli::serve
