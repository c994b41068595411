//! Reads and writes nets and problems.
