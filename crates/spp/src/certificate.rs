//! Certificates as files of JSON, and what becomes of those that an earlier answer left.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;
use spp_core::Certificate;

use crate::Error;

/// The format whose faults are faults of a proof. Any other is a file that cannot be judged.
const FORMAT: u64 = 1;

/// What calls itself a certificate. One that is not well formed is a proof to reject, and not bad
/// input.
#[derive(Clone, Debug)]
pub struct CertificateFile(pub(crate) Result<Arc<Certificate>, String>);

impl CertificateFile {
    /// Reads a file. It fails if that is no certificate, or one of a later format.
    pub fn read(path: impl AsRef<Path>) -> Result<CertificateFile, Error> {
        let path = path.as_ref();
        let bytes = fs::read(path).map_err(|error| Error::new(format!("cannot read it: {error}")));
        bytes.and_then(|bytes| CertificateFile::parse(&bytes)).map_err(|error| error.in_file(path))
    }

    /// The places of its own targets, as texts for [`Problem::with_colours_in`](crate::Problem).
    pub(crate) fn target_places(&self) -> Vec<String> {
        let places = self.0.iter().flat_map(|certificate| certificate.target_places());
        places.map(|place| format!("{}=1", place.replace(',', "\\,"))).collect()
    }

    /// Like [`CertificateFile::read`], from memory.
    pub fn parse(bytes: &[u8]) -> Result<CertificateFile, Error> {
        #[derive(Deserialize)]
        struct Heading {
            spp_certificate: u64,
        }

        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        let fault = match serde_json::from_slice::<Certificate>(bytes) {
            Ok(certificate) => return Ok(certificate.into()),
            Err(fault) => fault,
        };
        Err(Error::new(match serde_json::from_slice(bytes) {
            // Serde would also take an array for a struct.
            Ok(_) if !bytes.trim_ascii_start().starts_with(b"{") => {
                "this is not a certificate".into()
            }
            Ok(Heading { spp_certificate: FORMAT }) => {
                return Ok(CertificateFile(Err(format!("the proof is not well formed: {fault}"))));
            }
            Ok(Heading { spp_certificate: other }) => {
                format!("this certificate has format version {other}, and this spp reads {FORMAT}")
            }
            Err(error) => format!("this is not a certificate: {error}"),
        }))
    }
}

impl From<Certificate> for CertificateFile {
    fn from(certificate: Certificate) -> CertificateFile {
        CertificateFile(Ok(Arc::new(certificate)))
    }
}

/// Writes a certificate as [`CertificateFile`] reads it.
pub fn write_certificate(out: &mut dyn Write, certificate: &Certificate) -> io::Result<()> {
    serde_json::to_writer(&mut *out, certificate)?;
    writeln!(out)
}

/// A kind of file that proves an answer.
#[derive(Clone, Copy, Debug)]
pub enum ProofFile {
    /// What [`write_certificate`] writes.
    Certificate,
    /// The 0-1 problem behind a lower bound.
    Lp,
}

impl ProofFile {
    /// For an answer that has no such file: removes an earlier one, which could be taken for this
    /// answer's. A file of any other kind stays.
    pub fn remove_stale(self, path: &Path) -> io::Result<()> {
        let is_stale = start_of(path).is_some_and(|start| match self {
            ProofFile::Certificate => {
                start.starts_with('{') && start.contains("\"spp_certificate\"")
            }
            ProofFile::Lp => start.starts_with("\\ spp "),
        });
        if is_stale { fs::remove_file(fs::canonicalize(path)?) } else { Ok(()) }
    }
}

/// The first bytes of a regular file.
pub fn start_of(path: &Path) -> Option<String> {
    let (file, mut start) = (path.is_file().then(|| File::open(path))?.ok()?, Vec::new());
    file.take(256).read_to_end(&mut start).ok()?;
    Some(String::from_utf8_lossy(&start).into())
}
