//! Which operating system this is, and how its users get OCaml.

use std::{env, fs};

pub struct System {
    /// The text of `/etc/os-release`, or nothing where there is none.
    os_release: String,
}

impl System {
    pub fn detect() -> System {
        let path = env::var_os("REPRISE_OS_RELEASE").unwrap_or_else(|| "/etc/os-release".into());
        System { os_release: fs::read_to_string(path).unwrap_or_default() }
    }

    fn field(&self, name: &str) -> Option<&str> {
        let mut lines = self.os_release.lines();
        let value = lines.find_map(|line| line.strip_prefix(name)?.strip_prefix('='))?;
        Some(value.trim().trim_matches(['"', '\'']))
    }

    /// The release's code name, if this is Debian itself.
    pub fn debian_release(&self) -> Option<&str> {
        self.field("VERSION_CODENAME").filter(|_| self.field("ID") == Some("debian"))
    }

    /// Whether this system is, or derives from, the one with this ID.
    fn is_like(&self, id: &str) -> bool {
        let fields = ["ID", "ID_LIKE"].into_iter().filter_map(|name| self.field(name));
        fields.flat_map(str::split_whitespace).any(|it| it == id)
    }

    /// The one command that installs both tools, where the system's packages are new enough.
    pub fn command_for_packages(&self) -> Option<&'static str> {
        const APT: &str = "sudo apt-get install ocaml ocaml-dune";
        let major = self.field("VERSION_ID").and_then(|it| it.split('.').next()?.parse().ok());
        let is_at_least = |oldest: u32| major.is_some_and(|major: u32| major >= oldest);
        let has = |program| which::which(program).is_ok();
        // Debian's testing and unstable have a code name, but no number.
        let is_ahead =
            major.is_none() && self.field("PRETTY_NAME").is_some_and(|it| it.ends_with("sid"));
        Some(match self.field("ID") {
            Some("debian")
                if is_at_least(13) || is_ahead || self.debian_release() == Some("trixie") =>
            {
                APT
            }
            Some("ubuntu") if is_at_least(25) => APT,
            Some("fedora") if is_at_least(40) => "sudo dnf install ocaml ocaml-dune",
            _ if self.is_like("arch") => "sudo pacman -S ocaml dune",
            _ if self.is_like("nixos") || has("nix-shell") => "nix-shell -p ocaml dune_3",
            _ if has("brew") || self.os_release.is_empty() => "brew install ocaml dune",
            _ => return None,
        })
    }

    /// The command that installs opam, where it is known.
    pub fn command_for_opam(&self) -> Option<&'static str> {
        let commands = [
            ("debian", "sudo apt-get install opam"),
            ("fedora", "sudo dnf install opam"),
            ("suse", "sudo zypper install opam"),
            ("alpine", "sudo apk add opam build-base"),
        ];
        commands.into_iter().find(|(id, _)| self.is_like(id)).map(|(_, command)| command)
    }
}
