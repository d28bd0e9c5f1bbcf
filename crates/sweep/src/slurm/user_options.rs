//! What nashlab needs to know of the user's options for `sbatch`.

use std::ffi::OsString;

use nashlab_records::Error;

/// The short options that take no value, and so can be written together.
const SWITCHES: &str = "hHOQsvVW";

/// The options after `--`.
pub(super) struct UserOptions {
    /// For `sbatch`. `--quiet` is left out, since it would hide the ids of the jobs.
    pub passed_on: Vec<OsString>,
    /// Each option with one dash or two, and its value if it can have one.
    found: Vec<(String, String)>,
}

/// `sbatch` takes any beginning of a long option that has at least `letters` letters.
fn is_spelling(option: &str, (short, long, letters): (&str, &str, usize)) -> bool {
    option == short
        || option
            .strip_prefix("--")
            .is_some_and(|name| name.len() >= letters && long.starts_with(name))
}

impl UserOptions {
    /// # Errors
    /// For an option that would take the array apart.
    pub fn new(options: &[OsString]) -> Result<Self, Error> {
        let mut passed_on = Vec::new();
        let mut found = Vec::new();
        for (place, option) in options.iter().enumerate() {
            let text = option.to_string_lossy();
            let next = || {
                options
                    .get(place + 1)
                    .map_or(String::new(), |next| next.to_string_lossy().into_owned())
            };
            if text.starts_with("--") {
                let (name, value) = text
                    .split_once('=')
                    .map_or((&*text, next()), |(name, value)| (name, value.to_owned()));
                found.push((name.to_owned(), value));
                passed_on.extend((!is_spelling(name, ("", "quiet", 2))).then(|| option.clone()));
            } else if let Some(letters) = text.strip_prefix('-') {
                let rest = letters.trim_start_matches(|letter| SWITCHES.contains(letter));
                let switches = &letters[..letters.len() - rest.len()];
                found.extend(
                    switches
                        .chars()
                        .map(|letter| (format!("-{letter}"), String::new())),
                );
                let mut value = rest.chars();
                if let Some(letter) = value.next() {
                    found.push((
                        format!("-{letter}"),
                        if value.as_str().is_empty() {
                            next()
                        } else {
                            value.collect()
                        },
                    ));
                }
                match format!("-{}{rest}", switches.replace('Q', "")) {
                    _ if !switches.contains('Q') => passed_on.push(option.clone()),
                    others => passed_on.extend((others != "-").then(|| others.into())),
                }
            } else {
                passed_on.push(option.clone());
            }
        }
        let reserved = [("-a", "array", 2), ("", "wrap", 2), ("-W", "wait", 4)];
        match found
            .iter()
            .find(|(name, _)| reserved.iter().any(|&option| is_spelling(name, option)))
        {
            Some((name, _)) => Err(Error::BadInput(format!(
                "nashlab sets {name} itself; use its --shards and --wait, before the `--`"
            ))),
            None => Ok(Self { passed_on, found }),
        }
    }

    /// The last value of an option, or else that of its variable in the environment.
    fn value(&self, spelling: (&str, &str, usize), variable: &str) -> Option<String> {
        let given = self
            .found
            .iter()
            .rfind(|(name, _)| is_spelling(name, spelling));
        given
            .map(|(_, value)| value.clone())
            .or_else(|| std::env::var(variable).ok())
    }

    /// One name, or several with commas.
    pub fn clusters(&self) -> Option<String> {
        self.value(("-M", "clusters", 7), "SBATCH_CLUSTERS")
    }

    pub fn cpus_per_task(&self) -> Option<usize> {
        self.value(("-c", "cpus-per-task", 10), "SBATCH_CPUS_PER_TASK")?
            .parse()
            .ok()
    }

    /// Whether a job has its node to itself. `--exclusive=user` and the like still share it.
    pub fn is_exclusive(&self) -> bool {
        let value = self.value(("", "exclusive", 6), "SBATCH_EXCLUSIVE");
        value.is_some_and(|value| !["user", "mcs", "topo"].contains(&&*value.to_lowercase()))
    }

    pub fn names_the_log(&self) -> bool {
        self.value(("-o", "output", 2), "SBATCH_OUTPUT").is_some()
    }

    /// Slurm refuses two ways of asking for memory at once.
    pub fn asks_for_memory(&self) -> bool {
        let ways = [
            ("mem", 3, "NODE"),
            ("mem-per-cpu", 9, "CPU"),
            ("mem-per-gpu", 9, "GPU"),
        ];
        ways.iter().any(|&(long, letters, unit)| {
            self.value(("", long, letters), &format!("SBATCH_MEM_PER_{unit}"))
                .is_some()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(options: &str) -> Result<UserOptions, Error> {
        UserOptions::new(&Vec::from_iter(options.split(' ').map(OsString::from)))
    }

    #[test]
    fn options_are_known_in_every_spelling() {
        let options = read(
            "--qui -HQ -QM north -Q -JQuick --cpus-per-task 3 --wait-all-nodes=1 --mem-bind=none",
        )
        .unwrap();
        assert_eq!(options.passed_on[..4], ["-H", "-M", "north", "-JQuick"]);
        assert_eq!(
            (options.clusters().unwrap(), options.cpus_per_task()),
            ("north".to_owned(), Some(3))
        );
        assert!(read("--exclusive --hold").unwrap().is_exclusive());
        assert!(!read("--exclusive=user").unwrap().is_exclusive());
        assert!(!options.asks_for_memory() && read("--mem-per-cpu=1G").unwrap().asks_for_memory());
        assert!(
            ["-a1-3", "--arr=1", "-HW", "--wait"]
                .iter()
                .all(|option| read(option).is_err())
        );
    }
}
