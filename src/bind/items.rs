//! The Reprise item for each member of a signature.

use super::signature::{Bound, Constructor, Declaration, Field, Member, Members, member_path};
use super::types::{Position, applied, is_shared, target, variables};
use super::{Binder, Entry, OpenModule, Refusal};

const WIDTH: usize = 100;

/// How a declared type is bound.
enum Plan {
    Alias,
    /// As an `external type` for this path.
    External(String),
}

impl Binder<'_> {
    /// Writes the `members` of the module at `path`.
    pub(super) fn members(&mut self, path: &str, members: &[Member]) {
        for member in members {
            match member {
                Member::Value(name, ty) => {
                    let parts = ty.clone().and_then(|ty| self.arrow_parts(&ty));
                    let text = parts.map(|parts| self.value(name, &parts, path));
                    self.add(format!("val {name}"), text);
                }
                Member::Types(group) => self.types(path, group),
                Member::Exception(name, declared) => {
                    let declared = declared.as_ref().map_err(String::clone);
                    let text = declared.and_then(|it| self.in_members(|this| this.constructor(it)));
                    let text =
                        text.map(|it| format!("external exception {it} = \"{path}.{name}\""));
                    self.add(format!("exception {name}"), text);
                }
                Member::Module(name, original) => self.module(path, name, original.as_deref()),
                Member::Other(what, why) => self.add(what.clone(), Err((*why).to_owned())),
            }
        }
    }

    fn add(&mut self, what: String, text: Bound<String>) {
        let depth = self.open.len() - 1;
        self.entries.push(match text {
            Ok(text) => Entry::item(depth, what, text),
            Err(why) => Entry::left_out(depth, &what, &why),
        });
    }

    fn fits(&self, line: &str) -> bool {
        2 * (self.open.len() - 1) + line.len() <= WIDTH
    }

    fn value(&self, name: &str, parts: &[String], module: &str) -> String {
        let (ty, target) = (parts.join(" -> "), format!("= \"{module}.{name}\""));
        let on_one_line = format!("external {name} : {ty} {target}");
        match (self.fits(&on_one_line), self.fits(&format!("  {ty}"))) {
            (true, _) => on_one_line,
            (_, true) => format!("external {name} :\n  {ty}\n  {target}"),
            _ => format!("external {name} :\n  {}\n  {target}", parts.join(" ->\n  ")),
        }
    }

    fn module(&mut self, holder: &str, name: &str, original: Option<&str>) {
        let (path, what) = (member_path(holder, name), format!("module {name}"));
        let original = original.unwrap_or(&path).to_owned();
        let members = match self.signature(&path) {
            _ if self.open.iter().any(|it| it.original == original) => Err("it contains itself"),
            Ok(members) => Ok(members),
            Err(Refusal::Functor) => Err("an `external` cannot name a functor"),
            Err(_) => Err("OCaml cannot show its signature"),
        };
        let members = match members {
            Ok(members) => members,
            Err(why) => return self.add(what, Err(why.to_owned())),
        };
        let depth = self.open.len() - 1;
        self.entries.push(Entry::fixed(depth, format!("module {name} = struct")));
        self.open.push(OpenModule::new(name, original));
        self.members(&path, &members);
        self.open.pop();
        self.entries.push(Entry::fixed(depth, "end".to_owned()));
        self.open[depth].names.insert(name.to_owned());
    }

    /// Types that mention each other are all declared as abstract first, since an `external type`
    /// has no `and`.
    fn types(&mut self, module: &str, group: &[Declaration]) {
        let depth = self.open.len() - 1;
        self.open[depth].names.extend(group.iter().map(|it| it.name.clone()));
        let plans = Vec::from_iter(group.iter().map(|it| (it, self.plan(module, it))));
        let mut with_members = Vec::new();
        for (declared, plan) in &plans {
            let Plan::External(original) = plan else { continue };
            let has_members = !matches!(declared.members, Ok(Members::None));
            self.place(original, declared);
            self.place(&member_path(module, &declared.name), declared);
            if let (Err(why), false) = (&declared.equals, has_members) {
                self.add(format!("The definition of {}", declared.name), Err(why.clone()));
            }
            if !has_members || group.len() > 1 {
                self.add(format!("type {}", declared.name), Ok(external_head(declared, original)));
            }
            with_members.extend(has_members.then_some((declared, original)));
        }
        for (declared, _) in plans.iter().filter(|it| matches!(it.1, Plan::Alias)) {
            let body = declared.equals.clone().and_then(|it| self.spell(&it, Position::Anywhere));
            if body.is_ok() {
                self.place(&member_path(module, &declared.name), declared);
            }
            let text = body.map(|body| format!("type {} = {body}", head(declared)));
            self.add(format!("type {}", declared.name), text);
        }
        for (declared, original) in with_members {
            let (what, head) =
                (format!("type {}", declared.name), external_head(declared, original));
            match self.in_members(|this| this.with_members(&head, declared)) {
                Ok(text) => self.add(what, Ok(text)),
                Err(why) => {
                    self.add(format!("The definition of {}", declared.name), Err(why));
                    if group.len() == 1 {
                        self.add(what, Ok(head));
                    }
                }
            }
        }
    }

    fn plan(&mut self, module: &str, declared: &Declaration) -> Plan {
        let path = member_path(module, &declared.name);
        let has_members = !matches!(declared.members, Ok(Members::None));
        match self.original(&path, &declared.parameters) {
            Ok(Some(original)) if is_shared(&original) => Plan::Alias,
            Ok(Some(original)) if original == path || has_members => Plan::External(original),
            Ok(Some(original)) if self.visible_name(&original).is_none() => {
                Plan::External(original)
            }
            Ok(_) => Plan::Alias,
            Err(_) => Plan::External(path),
        }
    }

    /// Notes that the innermost open module has `declared` as a name for the type at `path`.
    fn place(&mut self, path: &str, declared: &Declaration) {
        let steps = self.open[1..].iter().map(|it| &it.name).chain([&declared.name]);
        self.places.entry(path.to_owned()).or_default().push(steps.cloned().collect());
    }

    fn in_members<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        self.is_in_members = true;
        let written = write(self);
        self.is_in_members = false;
        written
    }

    fn with_members(&mut self, head: &str, declared: &Declaration) -> Bound<String> {
        let head = format!("{head} ={}", if declared.is_private { " private" } else { "" });
        let (on_one_line, on_many) = match declared.members.as_ref().map_err(String::clone)? {
            Members::Variant(all) => {
                let all = all.iter().map(|it| self.constructor(it)).collect::<Bound<Vec<_>>>()?;
                (
                    format!("{head} {}", all.join(" | ")),
                    format!("{head}\n  | {}", all.join("\n  | ")),
                )
            }
            Members::Record(all) => {
                let all = self.fields(all)?;
                let on_many = format!("{head} {{\n  {};\n}}", all.join(";\n  "));
                (format!("{head} {{ {} }}", all.join("; ")), on_many)
            }
            Members::None => unreachable!("such a type is declared by its head"),
        };
        Ok(if self.fits(&on_one_line) { on_one_line } else { on_many })
    }

    fn constructor(
        &mut self,
        Constructor { name, arguments, fields }: &Constructor,
    ) -> Bound<String> {
        Ok(match (&arguments[..], &fields[..]) {
            ([], []) => name.to_string(),
            ([], _) => format!("{name} of {{ {} }}", self.fields(fields)?.join("; ")),
            _ => format!("{name} of {}", self.product(arguments)?),
        })
    }

    fn fields(&mut self, fields: &[Field]) -> Bound<Vec<String>> {
        let field = |Field { name, mutable, ty }: &Field| {
            let mutable = if *mutable { "mutable " } else { "" };
            Ok(format!("{mutable}{name} : {}", self.spell(ty, Position::Anywhere)?))
        };
        fields.iter().map(field).collect()
    }
}

fn head(declared: &Declaration) -> String {
    applied(&variables(&declared.parameters), &declared.name)
}

fn external_head(declared: &Declaration, original: &str) -> String {
    format!("external type {} = \"{}\"", head(declared), target(original))
}
