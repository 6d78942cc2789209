//! IR to IR, for OCaml's sake: afterwards each term means the same there as here.

pub mod containers;
pub mod discontinue;
pub mod float_cells;
pub mod imports;
pub mod local_cells;
pub mod long_runs;
pub mod mechanism;
pub mod order;
pub mod split;
pub mod unwinding;
pub mod walks;
