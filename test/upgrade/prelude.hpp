// Read ahead of each source of an earlier commit, so that today's compilers take it, and quickly.
#include <iomanip>

#include "../../mk/standard_headers.hpp"

// 0.1.0 has a function of this name, whose calls find std::quoted in GCC 14's library.
#define quoted in_quotes
