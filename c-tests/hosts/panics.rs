//! A Rust host that links the archive, and then panics in a file under `src/`.

extern "C" {
    fn pilaster_stream_reset(stream: *mut u8) -> i32;
}

fn main() {
    let status = unsafe { pilaster_stream_reset(std::ptr::null_mut()) };
    panic!("the host's own, after status {}", status);
}
