(* The proved function takes numbers for names. Two names get one number only if they are equal. *)

let numbers : (string, Z.t) Hashtbl.t = Hashtbl.create ~random:true 4096
let names : (Z.t, string) Hashtbl.t = Hashtbl.create 4096

let number name =
  match Hashtbl.find_opt numbers name with
  | Some known -> known
  | None ->
      let fresh = Z.of_int (Hashtbl.length numbers) in
      Hashtbl.add numbers name fresh;
      Hashtbl.add names fresh name;
      fresh

let name number = Hashtbl.find names number
