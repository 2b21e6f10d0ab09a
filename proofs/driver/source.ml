(* From a path to the bytes of a JSON text: reading, and gzip (RFC 1952). *)

let max_bytes = 1 lsl 31

(* Past the free allowance, a compressed file may grow only so many times over. *)
let free_bytes = 1 lsl 24
let max_expansion = 100
let chunk = Bytes.create 65536

let append buffer length ~limit =
  Buffer.add_subbytes buffer chunk 0 length;
  if Buffer.length buffer > limit then
    Problem.fail "format.limit" "the content has more than %d bytes" limit

let read path =
  try
    let file = Unix.openfile path [ O_RDONLY ] 0 in
    let size = (Unix.fstat file).st_size in
    if size > max_bytes then
      Problem.fail "format.limit" "the file has more than %d bytes" max_bytes;
    let buffer = Buffer.create size in
    let rec more () =
      let length = Unix.read file chunk 0 (Bytes.length chunk) in
      append buffer length ~limit:max_bytes;
      if length > 0 then more ()
    in
    more ();
    Buffer.contents buffer
  with Unix.Unix_error (error, _, _) ->
    Problem.fail "format.file" "cannot be read: %s" (Unix.error_message error)

let damaged why = Problem.fail "format.json" "not a whole gzip file: %s" why

(* The place after the header of the member that starts at [start]. *)
let after_header data start =
  if String.sub data start 3 <> "\x1f\x8b\x08" then damaged "a member has no gzip header";
  let flags = String.get_uint8 data (start + 3) in
  let field bit skip at = if flags land bit = 0 then at else skip at in
  let text at = String.index_from data at '\000' + 1 in
  start + 10
  |> field 4 (fun at -> at + 2 + String.get_uint16_le data at)
  |> field 8 text |> field 16 text
  |> field 2 (fun at -> at + 2)

(* Adds one member's content to [buffer], and returns the place after the member. *)
let member data start buffer ~limit =
  let stream = Zlib.inflate_init false and before = Buffer.length buffer in
  let rec inflate at crc =
    let size = Bytes.length chunk and left = String.length data - at in
    if left <= 0 then damaged "it ends too soon";
    let finished, used, made =
      Zlib.inflate_string stream data at (min left size) chunk 0 size Z_SYNC_FLUSH
    in
    append buffer made ~limit;
    let crc = Zlib.update_crc crc chunk 0 made in
    if finished then (at + used, crc) else inflate (at + used) crc
  in
  let at, crc = inflate (after_header data start) 0l in
  Zlib.inflate_end stream;
  let length = Int32.of_int (Buffer.length buffer - before) in
  if String.get_int32_le data at <> crc || String.get_int32_le data (at + 4) <> length then
    damaged "its checksum or length is wrong";
  at + 8

let gunzip data =
  let limit = min max_bytes (max free_bytes (max_expansion * String.length data)) in
  let buffer = Buffer.create (String.length data) in
  let rec members at =
    if at < String.length data then
      members (if data.[at] = '\000' then at + 1 else member data at buffer ~limit)
  in
  (try members 0 with
  | Zlib.Error (_, why) -> damaged why
  | Invalid_argument _ | Not_found -> damaged "it ends too soon");
  Buffer.contents buffer

let load path =
  let data = read path in
  if String.starts_with ~prefix:"\x1f\x8b" data then gunzip data else data
