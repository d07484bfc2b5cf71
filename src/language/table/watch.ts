import type { Section } from "../phrases.ts";

export const watch = {
  title: ["Watched records", "السجلات المراقَبة"],
  lastLook: ["Last poll", "آخر فحص"],
  notYet: ["None yet", "لم يُجرَ بعد"],
  lastFailure: ["Last failure", "آخر إخفاق"],
  undelivered: ["Events waiting", "أحداث في الانتظار"],
  lastDelivery: ["Last delivery", "آخر محاولة تسليم"],
  deliveries: ["Deliveries to your receiver", "التسليم إلى المستقبِل"],
  changesTo: ["Changes to {resource}", "تغييرات في {resource}"],
  nextAttempt: ["Next attempt: {time}", "المحاولة التالية: {time}"],
  failures: [
    { one: "{n} failure", other: "{n} failures" },
    {
      zero: "لا إخفاقات",
      one: "إخفاق واحد",
      two: "إخفاقان",
      few: "{n} إخفاقات",
      many: "{n} إخفاقًا",
      other: "{n} إخفاق",
    },
  ],
  sendNow: ["Send now", "إرسال الآن"],
  allSent: ["Every waiting event was delivered.", "سُلّمت كل الأحداث المنتظرة."],
  stillWaiting: [
    "Some events still wait, and will be tried again. The last failure is shown below.",
    "ما زالت بعض الأحداث في الانتظار وستُعاد محاولتها. آخر إخفاق مبيّن أدناه.",
  ],
  timeout: ["no answer in 15 seconds", "لم يصل رد خلال 15 ثانية"],
  unreachable: ["the receiver could not be reached", "تعذّر الوصول إلى المستقبِل"],
  reload: ["Ask for a reload", "طلب إعادة التحميل"],
  reloadTitle: ["Reload the copy of {name}?", "هل تريد إعادة تحميل نسخة {name}؟"],
  reloadText: [
    "After the next poll, your receiver is told to load each watched resource afresh.",
    "بعد الفحص التالي، يُطلب من المستقبِل تحميل كل السجلات المراقَبة من جديد.",
  ],
  reloadAsked: ["A reload of {name} has been asked for.", "طُلبت إعادة تحميل {name}."],
  failing: [
    "The latest poll failed. Changes will be sent once a poll succeeds.",
    "أخفق آخر فحص. ستُرسَل التغييرات عند نجاح فحص لاحق.",
  ],
  skipped: [
    "Skipped: the connection has no permission to read these records.",
    "تم التخطي: ليس لدى الاتصال صلاحية قراءة هذه السجلات.",
  ],
  partial: [
    "Partial: Qentrah lists only the oldest records, so changes to newer ones cannot be seen.",
    "القائمة جزئية: لا تعرض Qentrah إلا أقدم السجلات، فلا يمكن رصد التغييرات في السجلات الأحدث.",
  ],
} satisfies Section;
