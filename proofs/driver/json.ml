(* JSON as RFC 8259 has it and no more, without repeated keys. Yojson would also take comments and
   NaN, and has no place for a surrogate without its partner, which a name may hold.

   A string is kept in UTF-8, with such a surrogate encoded like any other code point. So equal
   bytes are equal code points, and the order of the bytes is that of the code points. *)

type t =
  | Null
  | Bool of bool
  | Number of string
  | String of string
  | List of t list
  | Object of (string * t) list

let max_depth = 32

(* Strings *)

let add_code_point buffer code =
  let more =
    if code < 0x80 then 0 else if code < 0x800 then 1 else if code < 0x10000 then 2 else 3
  in
  Buffer.add_uint8 buffer ([| 0; 0xc0; 0xe0; 0xf0 |].(more) lor (code lsr (6 * more)));
  for k = more - 1 downto 0 do
    Buffer.add_uint8 buffer (0x80 lor ((code lsr (6 * k)) land 0x3f))
  done

(* The code point at [at] and its length in bytes, if it is whole and in its shortest form. *)
let code_point text at =
  let first = Char.code text.[at] in
  let rec rest code k length least =
    if k = length then if least <= code && code <= 0x10ffff then Some (code, length) else None
    else if at + k >= String.length text || Char.code text.[at + k] land 0xc0 <> 0x80 then None
    else rest ((code lsl 6) lor (Char.code text.[at + k] land 0x3f)) (k + 1) length least
  in
  if first < 0x80 then Some (first, 1)
  else if first land 0xe0 = 0xc0 then rest (first land 0x1f) 1 2 0x80
  else if first land 0xf0 = 0xe0 then rest (first land 0x0f) 1 3 0x800
  else if first land 0xf8 = 0xf0 then rest (first land 0x07) 1 4 0x10000
  else None

let escapes =
  [ ('"', '"'); ('\\', '\\'); ('b', '\b'); ('t', '\t'); ('n', '\n'); ('f', '\012'); ('r', '\r') ]

(* A string as the fingerprint has it. It is printable ASCII, and so safe for a terminal. *)
let quoted text =
  let buffer = Buffer.create (String.length text + 2) in
  let rec from at =
    if at < String.length text then (
      let code, length = Option.value (code_point text at) ~default:(0xfffd, 1) in
      (match List.find_opt (fun (_, meant) -> Char.code meant = code) escapes with
      | Some (letter, _) -> Printf.bprintf buffer "\\%c" letter
      | None when 0x20 <= code && code <= 0x7e -> Buffer.add_uint8 buffer code
      | None when code < 0x10000 -> Printf.bprintf buffer "\\u%04x" code
      | None ->
          let n = code - 0x10000 in
          Printf.bprintf buffer "\\u%04x\\u%04x" (0xd800 + (n lsr 10)) (0xdc00 + (n land 0x3ff)));
      from (at + length))
  in
  from 0;
  "\"" ^ Buffer.contents buffer ^ "\""

let abridged text =
  let length = String.length text in
  if length <= 80 then text else String.sub text 0 40 ^ "..." ^ String.sub text (length - 20) 20

let shown name = abridged (quoted name)

(* Reading *)

type reader = { text : string; mutable at : int; buffer : Buffer.t }

let expected r what =
  Problem.fail "format.json"
    "not a whole JSON text in UTF-8: %s is expected at byte %d" what (r.at + 1)

(* A zero byte is allowed nowhere, so it can stand for the end. *)
let peek r = if r.at < String.length r.text then r.text.[r.at] else '\000'
let advance r length = r.at <- r.at + length
let accept r char = peek r = char && (advance r 1; true)
let ahead r length = String.sub r.text r.at (min length (String.length r.text - r.at))
let accept_word r word =
  ahead r (String.length word) = word && (advance r (String.length word); true)

let rec skip_space r =
  match peek r with ' ' | '\t' | '\n' | '\r' -> advance r 1; skip_space r | _ -> ()

let is_digit char = '0' <= char && char <= '9'

let hex r =
  let is_hex char = is_digit char || String.contains "abcdefABCDEF" char in
  let digits = ahead r 4 in
  if String.length digits < 4 || not (String.for_all is_hex digits) then
    expected r "a hexadecimal number";
  advance r 4;
  int_of_string ("0x" ^ digits)

let escaped r =
  if accept r 'u' then
    let high = hex r in
    let after = r.at in
    let low = if high land 0xfc00 = 0xd800 && accept_word r "\\u" then hex r else 0 in
    if low land 0xfc00 = 0xdc00 then 0x10000 + ((high - 0xd800) lsl 10) + (low - 0xdc00)
    else (r.at <- after; high)
  else
    match List.assoc_opt (peek r) (('/', '/') :: escapes) with
    | Some meant -> advance r 1; Char.code meant
    | None -> expected r "an escape"

let string r =
  if not (accept r '"') then expected r "a string";
  Buffer.clear r.buffer;
  while not (accept r '"') do
    match peek r with
    | '\\' -> advance r 1; add_code_point r.buffer (escaped r)
    | '\000' .. '\031' -> expected r "the end of the string"
    | '\032' .. '\127' as char -> advance r 1; Buffer.add_char r.buffer char
    | _ -> (
        match code_point r.text r.at with
        | Some (code, length) when code < 0xd800 || code > 0xdfff ->
            advance r length; add_code_point r.buffer code
        | _ -> expected r "a character")
  done;
  Buffer.contents r.buffer

let number r =
  let start = r.at in
  let digits () =
    if not (is_digit (peek r)) then expected r "a digit";
    while is_digit (peek r) do advance r 1 done
  in
  ignore (accept r '-');
  if not (accept r '0') then digits ();
  if accept r '.' then digits ();
  if accept r 'e' || accept r 'E' then (ignore (accept r '+' || accept r '-'); digits ());
  String.sub r.text start (r.at - start)

(* What [element] reads, between commas, up to the bracket [close]. *)
let sequence r close element =
  let rec more before =
    skip_space r;
    let all = element () :: before in
    skip_space r;
    if accept r ',' then more all
    else if accept r close then List.rev all
    else expected r (Printf.sprintf "',' or '%c'" close)
  in
  advance r 1;
  skip_space r;
  if accept r close then [] else more []

let by_key entries = List.sort (fun (a, _) (b, _) -> String.compare a b) entries

let rec refuse_repeats = function
  | (key, _) :: ((next, _) :: _ as rest) ->
      if String.equal key next then
        Problem.fail "format.repeat" "the key %s occurs twice in one object" (shown key);
      refuse_repeats rest
  | _ -> ()

let rec value r depth =
  if depth > max_depth then
    Problem.fail "format.limit" "the JSON is nested deeper than the format is";
  skip_space r;
  match peek r with
  | '"' -> String (string r)
  | '-' | '0' .. '9' -> Number (number r)
  | '[' -> List (sequence r ']' (fun () -> value r (depth + 1)))
  | '{' ->
      let entry () =
        let key = string r in
        skip_space r;
        if not (accept r ':') then expected r "':'";
        (key, value r (depth + 1))
      in
      let entries = sequence r '}' entry in
      refuse_repeats (by_key entries);
      Object entries
  | _ when accept_word r "null" -> Null
  | _ when accept_word r "true" -> Bool true
  | _ when accept_word r "false" -> Bool false
  | _ -> expected r "a value"

let parse text =
  let r = { text; at = 0; buffer = Buffer.create 256 } in
  ignore (accept_word r "\xef\xbb\xbf");
  let document = value r 0 in
  skip_space r;
  if r.at < String.length text then expected r "the end of the file";
  document

(* Writing, with sorted keys and no white space *)

let to_string json =
  let buffer = Buffer.create 256 in
  let emit = Buffer.add_string buffer in
  let each opening closing one elements =
    emit opening;
    List.iteri (fun k element -> if k > 0 then emit ","; one element) elements;
    emit closing
  in
  let rec write = function
    | Null -> emit "null"
    | Bool truth -> emit (string_of_bool truth)
    | Number digits -> emit digits
    | String text -> emit (quoted text)
    | List elements -> each "[" "]" write elements
    | Object entries ->
        each "{" "}" (fun (key, json) -> emit (quoted key); emit ":"; write json) (by_key entries)
  in
  write json;
  Buffer.contents buffer
