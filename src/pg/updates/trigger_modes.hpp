// Branchly's own triggers must fire during logical replication: see "Tables" in docs/storage.md. ALTER
// TABLE's ENABLE TRIGGER ALL, which a restore with --disable-triggers runs, makes every trigger fire in
// ordinary sessions only.
#pragma once

namespace branchly::pg {

// Call as the library loads. From then on, that command on any of our tables is followed by one that gives
// the triggers their modes back. A restore loads the library as it copies rows into branchly.grants.
void keep_trigger_modes();

// For the case that the command ran in a session without the library. Throws `unsupported` if replication
// brings rows of the change feed, and the trigger that puts them in order has lost its mode.
void require_feed_trigger();

}  // namespace branchly::pg
