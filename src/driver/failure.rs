//! The ways in which a command fails, and the status of each.

use super::terminal;

#[derive(Debug)]
pub enum Failure {
    /// The program's errors have been shown already.
    Rejected,
    /// A usage or I/O error, or a bug of the compiler.
    General(anyhow::Error),
    /// The toolchain is missing, too old or broken. The text says how to mend it.
    Toolchain(String),
    /// This signal stopped the work, which has been cleaned up.
    Interrupted(u8),
}

pub type Outcome<T> = Result<T, Failure>;

impl From<anyhow::Error> for Failure {
    fn from(error: anyhow::Error) -> Self {
        Failure::General(error)
    }
}

impl Failure {
    /// Tells the user, and gives the exit status.
    pub fn report(self) -> u8 {
        match self {
            Failure::Rejected => 1,
            Failure::General(error) => {
                terminal::error(&format!("{error:#}"));
                2
            }
            Failure::Toolchain(message) => {
                terminal::error(&message);
                3
            }
            Failure::Interrupted(signal) => {
                terminal::error("interrupted; nothing was installed");
                128 + signal
            }
        }
    }
}
