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

    /// The commands that install the toolchain here.
    pub fn instructions(&self) -> String {
        let mut family = ["ID", "ID_LIKE"]
            .iter()
            .filter_map(|name| self.field(name))
            .flat_map(str::split_whitespace);
        let packages = family.find_map(|id| match id {
            "debian" | "ubuntu" => Some(("sudo apt-get install", "ocaml ocaml-dune")),
            "fedora" | "rhel" => Some(("sudo dnf install", "ocaml ocaml-dune")),
            "suse" | "opensuse" => Some(("sudo zypper install", "ocaml ocaml-dune")),
            "arch" => Some(("sudo pacman -S", "ocaml dune")),
            "alpine" => Some(("sudo apk add", "ocaml dune")),
            _ => None,
        });
        let (install, tools) = packages.unwrap_or(("brew install", "ocaml dune"));
        format!(
            "Install them with opam:\n    \
             {install} opam\n    \
             opam init --bare --no-setup\n    \
             opam switch create reprise 5.3.0\n    \
             opam install --switch=reprise dune\n\
             or, if its OCaml is 5.1 or later, with the package manager alone:\n    \
             {install} {tools}"
        )
    }
}
