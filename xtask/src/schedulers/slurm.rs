//! A Slurm cluster of one node. It listens on loopback only, has a key and a configuration of its
//! own in a temporary folder, and stops when it is dropped.

use std::fs::{self, File};
use std::net::{Ipv4Addr, TcpListener, ToSocketAddrs};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use tempfile::TempDir;

use crate::tool;

const PATIENCE: Duration = Duration::from_secs(120);

pub struct Cluster {
    daemons: Vec<(&'static str, Child)>,
    folder: TempDir,
}

impl Cluster {
    pub fn start() -> Result<Cluster> {
        ensure!(tool::is_root(), "Slurm's daemons need root");
        // They listen on the address that the machine's name has.
        let name = tool::stdout(&mut Command::new("hostname"))?.trim().to_owned();
        let is_local = (&*name, 0).to_socket_addrs()?.all(|address| address.ip().is_loopback());
        ensure!(is_local, "{name} is not a loopback address, so Slurm would listen to the network");

        let mut cluster = Cluster { daemons: Vec::new(), folder: tempfile::tempdir()? };
        cluster.write_configuration(&name)?;
        let (key, socket) = (cluster.file("munge.key"), cluster.file("munge.socket"));
        tool::stdout(Command::new("mungekey").args(["--create", "--keyfile"]).arg(&key))?;
        let in_folder = ["key-file=munge.key", "pid-file=munge.pid", "seed-file=munge.seed"];
        let mut flags = Vec::from(in_folder.map(|flag| format!("--{flag}")));
        flags.extend(["--foreground".into(), format!("--socket={}", socket.display())]);
        cluster.spawn("munged", &flags)?;
        cluster.wait_until("munged has started", || Ok(socket.exists()))?;
        cluster.spawn("slurmctld", &["-D".into()])?;
        cluster.spawn("slurmd", &["-D".into(), "-Nnode".into()])?;
        let state = || cluster.ask("sinfo", &["--noheader", "--format=%T"]).unwrap_or_default();
        cluster.wait_until("the node is idle", || Ok(state() == "idle"))?;
        Ok(cluster)
    }

    /// Makes a command talk to this cluster, and to no other.
    pub fn configure<'a>(&self, command: &'a mut Command) -> &'a mut Command {
        command.env("SLURM_CONF", self.file("slurm.conf"))
    }

    /// Waits until the queue is empty, and requires that every job succeeded.
    pub fn wait_for_jobs(&self) -> Result<()> {
        self.wait_until("the jobs end", || Ok(self.ask("squeue", &["--noheader"])?.is_empty()))?;
        let states = self.ask("squeue", &["--noheader", "--states=all", "--format=%T"])?;
        ensure!(states.lines().all(|state| state == "COMPLETED"), "the jobs ended as:\n{states}");
        Ok(())
    }

    fn write_configuration(&self, name: &str) -> Result<()> {
        let listeners = [(); 2].map(|()| TcpListener::bind((Ipv4Addr::LOCALHOST, 0)));
        let [controller, node] = listeners.map(|free| Ok::<_, anyhow::Error>(free?.local_addr()?));
        let configuration = include_str!("slurm.conf")
            .replace("{folder}", &self.folder.path().to_string_lossy())
            .replace("{host}", name.split('.').next().unwrap_or(name))
            .replace("{controller_port}", &controller?.port().to_string())
            .replace("{node_port}", &node?.port().to_string());
        fs::write(self.file("slurm.conf"), configuration)?;
        // No plugin here uses control groups, and version 2 would want systemd all the same.
        fs::write(self.file("cgroup.conf"), "CgroupPlugin=cgroup/v1\n")?;
        Ok(())
    }

    fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn spawn(&mut self, daemon: &'static str, flags: &[String]) -> Result<()> {
        let log = File::create(self.file(&format!("{daemon}.log")))?;
        let mut command = Command::new(daemon);
        self.configure(&mut command).args(flags).current_dir(self.folder.path());
        let child = command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log).spawn();
        self.daemons.push((daemon, child.with_context(|| format!("cannot run {daemon}"))?));
        Ok(())
    }

    fn ask(&self, program: &str, flags: &[&str]) -> Result<String> {
        Ok(tool::stdout(self.configure(&mut Command::new(program)).args(flags))?.trim().into())
    }

    fn wait_until(&self, what: &str, is_so: impl Fn() -> Result<bool>) -> Result<()> {
        let started = Instant::now();
        while !is_so()? {
            if started.elapsed() > PATIENCE {
                let log = |name| fs::read_to_string(self.file(&format!("{name}.log")));
                let logs: String = self.daemons.iter().flat_map(|(name, _)| log(name)).collect();
                bail!("gave up waiting until {what}; the daemons said:\n{logs}");
            }
            std::thread::sleep(Duration::from_millis(500));
        }
        Ok(())
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        if self.daemons.len() == 3 {
            let _ = self.ask("scancel", &["--partition=spp"]);
        }
        for (_, daemon) in self.daemons.iter_mut().rev() {
            // SIGTERM, so that slurmctld takes its helper process along.
            let _ = tool::stdout(Command::new("sh").args(["-c", &format!("kill {}", daemon.id())]));
            let _ = daemon.wait();
        }
    }
}
